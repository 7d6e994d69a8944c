"""`--certificate`, `verify` and `batch --certify`."""

import csv
import subprocess

from command_support import COMMAND
from instances_for_tests import golomb, pigeons, queens, saved


def ran(*words):
    ended = subprocess.run([*COMMAND, *words], capture_output=True, text=True, check=False)
    return ended.returncode, ended.stdout


def test_verify_prints_its_verdict(tmp_path):
    ruler, holes = saved(tmp_path, golomb(5), "ruler.xml"), saved(tmp_path, pigeons(4), "holes.xml")
    for instance, verdict in ((holes, "UNSATISFIABLE"), (ruler, "OPTIMUM 11")):
        assert ran(instance, "--certificate", tmp_path / "proof")[0] == 0
        assert ran("verify", instance, tmp_path / "proof") == (0, f"s VERIFIED {verdict}\n")
    refusal = "s NOT VERIFIED\nc line 2: the certificate is for another instance\n"
    assert ran("verify", holes, tmp_path / "proof", "--export", tmp_path / "clauses") == (1, refusal)
    assert ran("verify", holes, tmp_path / "missing") == (1, "s NOT VERIFIED\n")
    assert not list(tmp_path.glob("clauses*"))


def test_a_batch_records_the_verdict_of_each_run(tmp_path):
    (folder := tmp_path / "instances").mkdir()
    for name, text in (("a", golomb(5)), ("b", pigeons(4)), ("c", queens(4))):
        saved(folder, text, f"{name}.xml")
    code, said = ran("batch", folder, "--out", tmp_path / "out", "--certify")
    assert (code, said.split(", ")[-1]) == (0, "2 verified\n")
    with (tmp_path / "out" / "results.csv").open() as file:
        assert [row["d CERTIFICATE"] for row in csv.DictReader(file)] == ["VERIFIED", "VERIFIED", "NONE"]
