import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from repos import Repo

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("GITOT_EXAMPLES", "150")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def private_git_settings(tmp_path_factory, monkeypatch):
    """Keep the user's Git configuration out, and put this environment's commands first."""
    for name in [name for name in os.environ if name.startswith(("GIT_", "GITOT"))]:
        monkeypatch.delenv(name)
    folder = tmp_path_factory.mktemp("settings")
    (folder / "gitconfig").write_text(
        "[user]\nname = Test\nemail = test@example.org\n[init]\ndefaultBranch = main\n"
    )
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(folder / "gitconfig"))
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_EDITOR", "true")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(folder))
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def repo(tmp_path):
    """A real, empty repository that merges *.xml through gitot."""
    return Repo.create(tmp_path / "repo").use_driver()
