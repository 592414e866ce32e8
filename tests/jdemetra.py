"""Builds small JDemetra+ workspaces."""

from xml.sax.saxutils import escape, quoteattr

import amb

AIRLINE = amb.datasets.load("airline")
GAS = amb.datasets.load("ukgas")


class Xml(str):
    """A value that is written as it stands."""


def subset(items):
    return "".join(f"<item name={quoteattr(k)}>{typed(x)}</item>" for k, x in items.items())


def typed(value):
    if isinstance(value, Xml):
        return value
    if isinstance(value, dict):
        return f"<subset>{subset(value)}</subset>"
    if isinstance(value, list):
        return f"<strings><items>{escape(' '.join(value))}</items></strings>"
    tag = {bool: "boolean", int: "integer", float: "double", str: "string"}[type(value)]
    return f"<{tag}>{str(value).lower() if tag == 'boolean' else escape(str(value))}</{tag}>"


def param(value, kind="Estimated", tag="param"):
    return Xml(
        f"<{tag}/>" if value is None else f'<{tag} type="{kind}"><value>{value}</value></{tag}>'
    )


def params(*values, kind="Estimated"):
    return Xml(f"<params>{''.join(param(value, kind, 'coef') for value in values)}</params>")


def span(content):
    return {"span": Xml(f"<span>{content}</span>")}


def data_of(y):
    quarterly, first = y.index.freqstr.startswith("Q"), y.index[0]
    return (
        f"<freq>{4 if quarterly else 12}</freq><firstYear>{first.year}</firstYear>"
        f"<firstPeriod>{first.quarter if quarterly else first.month}</firstPeriod>"
        f"<data>{' '.join(map(repr, y.astype(float).tolist())).replace('nan', 'NaN')}</data>"
    )


def ts(y, name="air", link=None):
    meta = f'<metaData><property name="@id" value={quoteattr(link)}/></metaData>' if link else ""
    return Xml(f"<ts name={quoteattr(name)}>{'' if y is None else data_of(y)}{meta}</ts>")


def spec(method="tramoseats", version=3, rest=None, **model):
    number = "3.0.0" if version == 3 else "0.1.0.0"
    algorithm = Xml(f'<method version="{number}"><name>{method}</name></method>')
    key = "tramo" if method == "tramoseats" else "regarima"
    return {"algorithm": algorithm, key: model, **(rest or {})}


def stored(method="tramoseats", version=3, rest=None, **model):
    """An airline model in logs, as a point spec."""
    arima = {"d": 1, "bd": 1, "theta": params(-0.4), "btheta": params(-0.6)}
    return spec(method, version, rest, **{"transform": {"function": "Log"}, "arima": arima} | model)


AUTOMATIC = spec(transform={"function": "Auto"}, automdl={}, outlier={"types": ["AO", "LS"]})


def item(point=None, y=AIRLINE, name="air", link=None, domain=AUTOMATIC):
    return {"ts": ts(y, name, link), "domain": domain} | ({"pointspec": point} if point else {})


def write_workspace(folder, items, calendars="", variables=None, file="P-1", label="P-1"):
    """The path of the index. `variables` are Series by name, in the group Vars."""
    home = folder / "office"
    content = {
        f"sa{at}": {k: x for k, x in own.items() if k != "domain"} | {"domainspec": f"spec{at}"}
        for at, own in enumerate(items, 1)
    }
    content["domainspecs"] = {f"spec{at}": own["domain"] for at, own in enumerate(items, 1)}
    listed = "".join(
        f"<tsVariable name={quoteattr(name)}><tsdata>{data_of(x)}</tsdata></tsVariable>"
        for name, x in (variables or {}).items()
    )
    files = {
        "SAProcessing/P-1.xml": f"<informationSet>{subset(content)}</informationSet>",
        "Calendars/Calendars.xml": f"<calendars>{calendars}</calendars>",
        "Variables/V-1.xml": f"<tsVariables>{listed}</tsVariables>",
    }
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text, "utf-8")
    entries = [
        ("Seasonal adjustment@multi-documents", label, file),
        ("Utilities@Variables", "Vars", "V-1"),
    ]
    rows = "".join(
        f"<n:item><n:family>{family}</n:family><n:name>{name}</n:name><n:file>{place}</n:file></n:item>"
        for family, name, place in entries
    )
    root = "n:demetraGenericWorkspace"
    index = folder / "office.xml"
    index.write_text(f'<{root} xmlns:n="ec/tss.demetra"><n:items>{rows}</n:items></{root}>')
    return index
