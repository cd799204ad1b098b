import pytest
import pytest_lsp

from tests.lsp.editor import Editor


@pytest.fixture(scope="session")
def running_editor():
    capabilities = pytest_lsp.client_capabilities("neovim@v0.11.0")
    capabilities.general.position_encodings = None  # So it is UTF-16, as in VS Code.
    editor = Editor(capabilities)
    yield editor
    assert editor.quit() == 0


@pytest.fixture
def editor(running_editor):
    """Starting a server takes a second, so the tests share one, and none may upset it."""
    yield running_editor
    for uri in list(running_editor.texts):
        running_editor.close(uri)
    logged = running_editor.client.log_messages
    assert [each.message for each in logged if "internal error" in each.message] == []


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "mes données #1"
    path.mkdir()
    return path


@pytest.fixture
def main(folder):
    return (folder / "main.aeff").as_uri()
