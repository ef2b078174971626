import re

import pytest
from conftest import BOOK, FIGURE, ROOT, run, write_notebook
from runner import notebook
from runner.common import Failure

SLOW = 'sweep([("i", linspace(1.0, 40.0, 40))], |[i]| { nap(); Ok(Row::new([("twice", 2.0 * i)])) })?.height()'
NAP = "fn nap() { std::thread::sleep(std::time::Duration::from_millis(80 * available_cores())) }\n"
CORES = "fn available_cores() -> u64 { std::thread::available_parallelism().unwrap().get().min(40) as u64 }\n"


def test_a_refresh_is_repeatable_and_stale_outputs_are_caught(tmp_path):
    path = write_notebook(tmp_path / "own.ipynb", FIGURE, CORES + NAP + SLOW)
    first = run(path, "--refresh", "--output", tmp_path)
    assert first.returncode == 0, first.stderr
    assert re.search(r"sweep: \d+% done, about \d+ s left", first.stdout)
    stored = path.read_text()
    assert "image/png" in stored and "% done" not in stored
    assert run(path, "--refresh", "--output", tmp_path).returncode == 0 and path.read_text() == stored

    path.write_text(stored.replace("delaminated(4, 2.0)", "delaminated(3, 2.0)"))
    stale = run(path, "--check", "--output", tmp_path)
    assert stale.returncode == 1 and "no longer matches" in stale.stderr


def test_a_changed_result_is_caught():
    stored, fresh = (notebook.read(ROOT / "notebooks" / "00-start-here.ipynb") for _ in range(2))
    notebook.check_fresh(stored, fresh)
    table = next(cell for cell in fresh.cells if cell.source.endswith("\npredicted")).outputs[0].data
    table["text/plain"] = table["text/plain"].replace("1.4597", "1.5597")
    with pytest.raises(Failure, match="other output"):
        notebook.check_fresh(stored, fresh)


@pytest.mark.parametrize("path", BOOK, ids=lambda path: path.stem)
def test_no_notebook_stores_a_local_path_or_a_failure(path):
    text = re.sub(r'"image/png": "[^"]*"', "", path.read_text())
    assert not re.search(r"/(home|root|tmp|Users)/|panicked| failed: ", text)


@pytest.mark.parametrize(
    ("stored", "fresh", "agree"),
    [
        ("1e-8", "9e-6", False),
        ("2.5e-6", "2.9e-6", False),
        ("3e-7", "3.9e-7", False),
        ("0", "4e-6", False),
        ("3", "4", False),
        ("2.5e-6", "2.6e-6", True),
        ("9e-9", "1e-8", True),
        ("0.7541", "0.7552", True),
        ("2e-15", "7e-14", True),
    ],
)
def test_a_small_number_is_held_to_its_printed_digits(stored, fresh, agree):
    assert notebook.agree(stored, fresh) == agree
