"""The months' names in the main European languages."""

from functools import lru_cache

from hts.reading.files.cells import fold, unaccented

_LANGUAGES = [
    names.split()
    for names in (
        "january february march april may june july august september october november december",
        "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
        "januar februar marz april mai juni juli august september oktober november dezember",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
        "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
        "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
        "januari februari maart april mei juni juli augustus september oktober november december",
        "januar februar marts april maj juni juli augusti september oktober november desember",
        "styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien",
        "stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia",
        "leden unor brezen duben kveten cerven cervenec srpen zari rijen listopad prosinec",
        "ianuarie februarie martie aprilie mai iunie iulie august septembrie octombrie noiembrie decembrie",
        "ionawr chwefror mawrth ebrill mai mehefin gorffennaf awst medi hydref tachwedd rhagfyr",
        "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesakuu heinakuu elokuu syyskuu lokakuu marraskuu joulukuu",
    )
]
ENGLISH = _LANGUAGES[0]
_IRREGULAR = {"mrz": 3, "mrt": 3, "maerz": 3, "janner": 1, "setiembre": 9}


@lru_cache(maxsize=2**12)
def month_number(text: str) -> int | None:
    """From a name, or from three letters or more that begin just one name in some language."""
    word = unaccented(fold(text)).removesuffix(".")
    for names in _LANGUAGES if len(word) >= 3 and word.isalpha() else []:
        found = [word] if word in names else [name for name in names if name.startswith(word)]
        if len(found) == 1:
            return names.index(found[0]) + 1
    return _IRREGULAR.get(word)
