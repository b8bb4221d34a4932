import pytest

from fxxl.hosts import compiling
from fxxl.sheet import CellError, call, warm_up


@pytest.fixture
def records(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "_records_folder", lambda: tmp_path / "records")
    monkeypatch.setenv("FXXL_THREADS", "2")
    return tmp_path / "records"


def test_topics_are_begun_in_order_and_only_once(records):
    said = []
    for _ in range(2):
        compiling.compile_kernels(warm_up.BOOK_TOPICS, lambda text, done: said.append(text))
    assert said[0] == "Compiling vanillas"
    assert sorted(said) == sorted(f"Compiling {topic}" for topic in warm_up.BOOK_TOPICS)
    assert {path.name for path in records.iterdir()} == set(warm_up.BOOK_TOPICS)


def test_a_worker_finishes_the_topics_that_it_is_given(records):
    records.mkdir()
    worker = compiling._start_worker()
    compiling._feed(compiling._Queue(["vanillas"], records, lambda text, done: None), worker)
    assert worker.wait() == 0
    assert (records / "vanillas").exists()


def test_a_worker_that_dies_leaves_its_topics_to_the_others(records, monkeypatch):
    def dead(start=compiling._start_worker):
        worker = start()
        worker.kill()
        return worker

    monkeypatch.setattr(compiling, "_start_worker", dead)
    compiling.compile_kernels(warm_up.BOOK_TOPICS, lambda text, done: None)
    assert {path.name for path in records.iterdir()} == set(warm_up.BOOK_TOPICS)


@pytest.mark.parametrize("topic", warm_up.TOPICS)
def test_every_topic_makes_calls_that_work(topic, monkeypatch):
    results = {}
    monkeypatch.setattr(warm_up, "call", lambda name, *cells: results.setdefault(name, call(name, *cells)))
    warm_up.warm_up(topic)
    assert results
    assert not [result for result in results.values() if isinstance(result, CellError)]
