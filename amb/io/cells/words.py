"""The words that tables use, in the main European languages, without case or accents."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))


def tokens(text: str) -> list[str]:
    """The words and the numbers of a text."""
    return re.findall(r"[0-9]+|[^\W\d_]+", fold(text))


def _words(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


def mentions(text: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(tokens(text))


def consists_of(text: str, words: frozenset[str]) -> bool:
    found = tokens(text)
    return bool(found) and words.issuperset(found)


# Croatian is left out: its "listopad" is October, the Polish and Czech one November.
_MONTH_NAMES = (
    """january januar jänner janvier enero gennaio janeiro januari tammikuu styczeń stycznia leden
    ledna január ianuarie ocak январь января ιανουάριος gener jaanuar""",
    """february februar feber février febrero febbraio fevereiro februari helmikuu luty lutego únor
    února február februarie şubat февраль февраля φεβρουάριος febrer veebruar""",
    """march märz maerz mrz mars marzo março maart mrt marts maaliskuu marzec marca březen března
    március martie mart март марта μάρτιος marec märts""",
    """april avril abril aprile huhtikuu kwiecień kwietnia duben dubna április aprilie nisan апрель
    апреля απρίλιος aprill""",
    """may mai mayo maggio maio mei maj toukokuu maja květen května május mayıs май мая μάιος
    maig""",
    """june juni juin junio giugno junho kesäkuu czerwiec czerwca červen června június iunie haziran
    июнь июня ιούνιος juny junij juuni""",
    """july juli juillet julio luglio julho heinäkuu lipiec lipca červenec července július iulie
    temmuz июль июля ιούλιος juliol julij juuli""",
    """august août agosto augustus augusti elokuu sierpień sierpnia srpen srpna augusztus ağustos
    август августа αύγουστος avgust""",
    """september septembre septiembre setiembre settembre setembro syyskuu wrzesień września září
    szeptember septembrie eylül сентябрь сентября σεπτέμβριος setembre""",
    """october oktober octobre octubre ottobre outubro lokakuu październik października říjen října
    octombrie ekim октябрь октября οκτώβριος oktoober""",
    """november novembre noviembre novembro marraskuu listopad listopadu listopada noiembrie kasım
    ноябрь ноября νοέμβριος""",
    """december dezember décembre diciembre dicembre dezembro desember joulukuu grudzień grudnia
    prosinec prosince decembrie aralık декабрь декабря δεκέμβριος desembre detsember""",
)


def _months() -> dict[str, int]:
    """Each name, and each abbreviation of three letters or more that fits one month only."""
    names = {name: month for month, text in enumerate(_MONTH_NAMES, 1) for name in _words(text)}
    fits: dict[str, set[int]] = {}
    for name, month in names.items():
        for length in range(3, len(name)):
            fits.setdefault(name[:length], set()).add(month)
    return (
        {short: min(found) for short, found in fits.items() if len(found) == 1} | names | {"mar": 3}
    )


MONTHS = _months()
ROMAN = dict(
    zip(
        ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"],
        range(1, 13),
        strict=True,
    )
)
ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4}
MONTH = _words("m mm month months monat monate mois mes mese maand månad måned miesiąc")
QUARTER = _words(
    """q qtr qrt qu quarter quartal quartale vj vierteljahr t tr tri trim trimestre k kv kw kwartaal
    kwartał kvartal кв квартал"""
)
HALF = _words("h s hj hy half halbjahr sem semester semestre")
MONTHS_IN_UNIT = (
    dict.fromkeys(MONTH, 1)
    | dict.fromkeys(_words("b bim bimester bimestre"), 2)
    | dict.fromkeys(QUARTER, 3)
    | dict.fromkeys(_words("tertial cuatrimestre quadrimestre"), 4)
    | dict.fromkeys(HALF, 6)
)
WEEK = _words("w wk week woche semaine")
DAY = _words("day tag jour día dia giorno dag")
WITHIN_MONTHS = WEEK | DAY | _words("kw kalenderwoche weekday wochentag dow")
DATE_FILLERS = _words("de del of to bis st nd rd th er e eme re г года 年 月 日")

YEAR = _words("year years yr jahr année an año anno ano jaar år rok vuosi год")
TIME = (YEAR | MONTH | QUARTER) - _words("m mm k kv kw q qu t tr tri an") | _words(
    """date dates datum fecha data dato time period periods periode período perioden zeit zeitraum
    stichtag day tid yearmon yearqtr дата"""
)
SHORT_TIME = (MONTH & TIME) | WEEK - {"w"} | _words("day tag jour dia giorno hour")
PUBLICATION = _words("release released update updated published publication realtime vintage stand")
VALUE = _words("value values obs val wert valeur valor valore waarde värde verdi")
NAME = _words(
    """series serie name names title item id code key variable indicator ticker reihe zeitreihe
    unique cdid idbank"""
)
REMARK = _words(
    """status flag flags note notes comment comments remark remarks footnote footnotes conf
    symbol anmerkung bemerkung kommentar hinweis source quelle"""
)
FLAG = _words("flag flags status footnote footnotes terminated")
CODE = _words("code id decimals coordinate mult")
METADATA = (
    REMARK
    | PUBLICATION
    | _words(
        """unit units einheit unité unidad unità uom freq frequency decimals scale scalar mult
    multiplier base basis weight weights adjustment type start end obs observations coordinate
    currency"""
    )
)
DESCRIPTION = NAME | METADATA | _words("country geo region area land label description sector")
COUNTER = _words("unnamed 0 index id row rownames no nr n t obs x")
TOTAL = _words(
    """total totals sum average avg mean annual year ytd min max summe gesamt insgesamt jahr
    durchschnitt jahresdurchschnitt mittelwert moyenne année media totale promedio totaal"""
)
MISSING = _words(
    """. .. ... .... : … x na n/a n.a. n.a #n/a #na #nv #n/d #n/b nan -nan null none <na> nd n.d.
    n/d - -- --- – — − / * ? missing (na) (x) (d) (s) [x] [c] [z] k.a. c"""
)
