"""What the user does: each action calls one method of the workspace, and names its command."""

from collections.abc import Callable

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from amb.desk.forms import Form
from amb.desk.office import Office
from amb.desk.pages import render
from amb.production.workspace import Workspace
from amb.report.pages import trial as trial_page
from tramo.errors import require_choice

Done = dict[str, object]  # message and command; after a decision, undecided too


async def act(request: Request) -> Response:
    require_choice("The action", name := request.path_params["action"], _ACTIONS)
    form, office = await Form.of(request), Office.of(request)
    done = await run_in_threadpool(lambda: _ACTIONS[name](office.opened(form.stamp), form, office))
    return JSONResponse(done)


async def trial(request: Request) -> Response:
    """It changes nothing, but its form is too long for an address."""
    form, office = await Form.of(request), Office.of(request)

    def tried() -> Response:
        series = office.opened(form.stamp).trial(form.text("series"), **form.change())
        blocks = trial_page.blocks(series)
        return render("trial.html", blocks=blocks, command=form.edit_command(office))

    return await run_in_threadpool(tried)


def _on_series(name: str, verb: str) -> Callable[[Workspace, Form, Office], Done]:
    def action(workspace: Workspace, form: Form, office: Office) -> Done:
        series, note = form.text("series"), form.text("note")
        left = getattr(workspace, name)(series, note=note)
        done: Done = {
            "message": f"{verb} {series}.",
            "command": office.command(name, series, note=note),
        }
        return done | ({"undecided": left} if isinstance(left, list) else {})

    return action


def _accept_rest(workspace: Workspace, form: Form, office: Office) -> Done:
    if names := workspace.undecided(needing_a_look=False):
        workspace.accept(names)
    message = f"Accepted {len(names):,} series that need no look."
    return {"message": message, "command": office.command("accept", no_look=True)}


def _review(workspace: Workspace, form: Form, office: Office) -> Done:
    series, note = form.text("series"), form.text("note")
    workspace.review(series=series, draft=True, note=note)
    return {
        "message": f"The model of {series} was identified again, in the draft.",
        "command": office.command("review", series=series, draft=True, note=note),
    }


def _keep(workspace: Workspace, form: Form, office: Office) -> Done:
    series = form.text("series")
    workspace.edit(series, draft=True, note=form.text("note"), **form.change())
    return {
        "message": f"The change to {series} is in the draft.",
        "command": form.edit_command(office),
    }


def _publish(workspace: Workspace, form: Form, office: Office) -> Done:
    changes = workspace.publish(note=(note := form.text("note")))
    message = f"Published vintage {changes.vintage.number}."
    if changes.undecided:
        message += f" {len(changes.undecided):,} series went out as proposed, with no decision."
    return {"message": message, "command": office.command("publish", note=note)}


def _discard(workspace: Workspace, form: Form, office: Office) -> Done:
    workspace.discard()
    return {"message": "The draft is gone.", "command": office.command("discard")}


def _withdraw(workspace: Workspace, form: Form, office: Office) -> Done:
    number = workspace.withdraw(note := form.text("note")).vintage.number
    message = f"Vintage {number - 1} is withdrawn, by vintage {number}."
    return {"message": message, "command": office.command("withdraw", note=note)}


_ACTIONS = {
    "accept": _on_series("accept", "Accepted"),
    "reject": _on_series("reject", "Kept the old factors of"),
    "settle": _on_series("settle", "Settled"),
    "retire": _on_series("retire", "Retired"),
    "restore": _on_series("restore", "Restored"),
    "review": _review,
    "accept-rest": _accept_rest,
    "keep": _keep,
    "publish": _publish,
    "discard": _discard,
    "withdraw": _withdraw,
}
