import matplotlib.pyplot as plt
import pytest

pytest.register_assert_rewrite("reader")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty folder to work in, and pictures that need no screen."""
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    yield tmp_path
    plt.close("all")


@pytest.fixture
def reader(folder, capsys, pytestconfig):
    from reader import Reader
    from shrinking import shrunk

    with shrunk():
        yield Reader(capsys, pytestconfig)
