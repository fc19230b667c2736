import pytest

import raytrace as rt


@pytest.fixture
def load(tmp_path):
    def load(text, name="antenna.txt", **options):
        (tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return rt.load_antenna(tmp_path / name, **options)

    return load
