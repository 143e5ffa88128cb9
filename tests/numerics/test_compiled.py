import os
import subprocess
import sys

MODULE = """
from yearclass.numerics.compiled import compiled

@compiled
def answer():
    return {}

print(answer(), sum(answer.stats.cache_hits.values()))
"""


def run(folder, cache, answer):
    module = folder / "module.py"
    module.write_text(MODULE.format(answer))
    os.utime(module, (1e9, 1e9))
    environment = os.environ | {"YEARCLASS_CACHE": str(cache)}
    return subprocess.check_output([sys.executable, module], env=environment, text=True).split()


def test_the_cache_is_reused_but_not_after_an_edit_that_keeps_size_and_date(tmp_path):
    runs = [run(tmp_path, tmp_path / "cache", answer) for answer in (1, 1, 2)]
    assert runs == [["1", "0"], ["1", "1"], ["2", "0"]]


def test_without_a_writable_cache_it_compiles_and_writes_nothing_beside_the_code(tmp_path):
    assert run(tmp_path, tmp_path / "module.py/cache", 1) == ["1", "0"]
    assert not list(tmp_path.rglob("*.nb?"))
