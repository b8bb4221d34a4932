from fxxl.cli import main

main()
