import pytest

from namo_sim.cli import main


@pytest.fixture
def namo(capsys, tmp_path, monkeypatch):
    """Runs the command in this process, in an empty folder. Gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        status = main([str(word) for word in words])
        return (status, *capsys.readouterr())

    return call
