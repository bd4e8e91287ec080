"""Whatever is wrong with the cache of compiled loops, they are only compiled again."""

import pytest

from rulecurve.engine.native.compiling import compiled


def double(value):
    return 2 * value


def came_from_the_cache():
    loop = compiled(double)
    assert loop(21) == 42
    return bool(loop.stats.cache_hits)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert not came_from_the_cache()
    [file] = (tmp_path / "loops").iterdir()
    return file


def test_a_file_that_is_empty_cut_short_or_altered_is_made_anew(file):
    whole = file.read_bytes()
    for damaged in (b"", whole[:500], whole[:500] + bytes(20) + whole[520:][::-1]):
        file.write_bytes(damaged)
        assert [came_from_the_cache(), came_from_the_cache()] == [False, True]


def test_a_full_disk_costs_only_the_compiling(file):
    resource = pytest.importorskip("resource")
    file.unlink()
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, usual[1]))
    try:
        outcomes = [came_from_the_cache(), came_from_the_cache()]
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert outcomes == [False, False]


def test_other_types_of_arguments_have_code_of_their_own(file):
    assert compiled(double)(0.25) == 0.5
    assert len(list(file.parent.iterdir())) == 2
