import secrets
import socket
import threading
from types import SimpleNamespace

import pytest

import amb
from amb.settings.plan import Plan
from tests.tables import monthly_table

uvicorn = pytest.importorskip("uvicorn")

HOSTILE = "-</script><b id=injected>'{{7*7}}' & $x"


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A desk on office.amb, to 2009-02, and next.csv, in whose new month s1 jumps."""
    from amb.desk.office import Office
    from amb.desk.server import application

    monkeypatch.chdir(tmp_path)
    data = monthly_table(3, 99).round(3).rename(columns={"s2": HOSTILE})
    data.iloc[-1, 1] *= 1.5
    amb.io.write_tables(".", {"next": data})
    plan = Plan(aggregates={"total": {"sum": ["s0", "s1"]}}, policy={"window": 13})
    workspace = amb.Workspace.create("office.amb", data[:98], plan, workers=1)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        token, port = secrets.token_urlsafe(), listener.getsockname()[1]
        app = application(Office(workspace.path.relative_to(tmp_path), 5), token, port)
        server = uvicorn.Server(uvicorn.Config(app, lifespan="off", ws="none", log_config=None))
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        address = f"http://127.0.0.1:{port}/?token={token}"
        yield SimpleNamespace(
            workspace=workspace, data=data, hostile=HOSTILE, token=token, port=port, address=address
        )
        server.should_exit = True
        thread.join()
