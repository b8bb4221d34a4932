import os
import subprocess
import sys


def test_a_cached_kernel_follows_a_change_to_the_code_it_inlines(tmp_path):
    (tmp_path / "outer.py").write_text(
        "from fxxl.numerics.jit import kernel\nfrom inner import value\n@kernel\ndef twice(): return 2 * value()\n"
    )
    script = "from outer import twice; print(twice(), len(twice.stats.cache_hits))"
    seen = []
    for number in (1, 1, 4):
        (tmp_path / "inner.py").write_text(
            f"from fxxl.numerics.jit import inline\n@inline\ndef value(): return {number}"
        )
        environment = os.environ | {"FXXL_CACHE": str(tmp_path / "cache")}
        seen.append(
            subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path, env=environment).split()
        )
    assert seen == [[b"2", b"0"], [b"2", b"1"], [b"8", b"0"]]
