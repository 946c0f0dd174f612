"""What the label of a row or a column stands for, in the words and languages that people use."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import Literal, TypeAlias

Role: TypeAlias = Literal[
    "id",
    "budget",
    "cost",
    "count",
    "total",
    "owner",
    "constraint",
    "value",
    "detail",
    "remark",
    "good",
    "agent",
    "name",
]

# A label made of several keywords has the role that comes first here: "Item ID" is an id, and "Total points" a total.
# Plurals in -s are understood. A word that is often the name of a person or a thing has no place here.
_VOCABULARY: dict[Role, str] = {
    "id": "id # № no nr num nro index idx code sku ref reference serial row pos position unnamed uuid "
    "nummer numero codigo kennung lp номер 编号 序号 番号",
    "budget": "budget allowance presupuesto orcamento budzet rozpocet butce бюджет 预算 予算",
    "cost": "cost price kosten preis preise prix cout coste costo costi precio prezzo prezzi preco custo prijs pris "
    "kostnad koszt cena hinta fiyat цена стоимость 价格 成本 価格",
    "count": "count quantity quantities qty copies pieces pcs multiplicity anzahl menge stuck stuckzahl quantite "
    "cantidad quantita quantidade qte qtd aantal antal ilosc pocet adet количество 数量",
    "total": "total sum subtotal average avg mean median maximum minimum stdev std checksum remaining unspent overall "
    "altogether together combined highest lowest "
    "summe gesamt gesamtsumme insgesamt zwischensumme durchschnitt mittelwert somme moyenne totaux suma promedio "
    "totale totali somma soma totaal gemiddelde totalt summa razem celkem yhteensa toplam "
    "итого всего сумма 合计 总计 合計",
    "owner": "owner allocation allocated assigned assignee winner besitzer eigentumer proprietaire propietario",
    "constraint": "capacity capacities conflict entitlement weight quota gewicht poids kapazitat",
    "value": "value valuation utility utilities bid point pts score rating worth appraisal appraised estimate "
    "estimated amount preference fmv msrp wert schatzwert punkte gebot bewertung valeur estimation valor puntos "
    "pontos tasacion valore punti stima waarde punten wartosc оценка ценность баллы 价值",
    "detail": "timestamp date time age year zip postcode rank ranking priority duration submitted zeitstempel datum "
    "jahr horodateur horodatage fecha",
    "remark": "remark note comment description details email mail address phone room location category type status "
    "bemerkung bemerkungen kommentar notiz notizen beschreibung remarque commentaire nota comentario",
    "good": "good item asset object lot article product project proposal thing heirloom possession belonging property "
    "properties resource gift prize course task chore furniture inventory "
    "gegenstand gegenstande objekt artikel gut guter projekt objet bien projet produit objeto articulo proyecto "
    "projeto bem bens oggetto oggetti bene beni articolo progetto voorwerp "
    "przedmiot foremal предмет товар объект 物品 品目",
    "agent": "agent person people player heir sibling child children bidder participant respondent voter member "
    "student applicant beneficiary beneficiaries recipient buyer user who team department group partner erbe erben "
    "personen teilnehmer personne heritier persona heredero agente participante pessoa herdeiro erede persoon "
    "erfgenaam osoba участник наследник агент",
    "name": "name username title label nom nombre nome naam namn navn nazwa imie nimi bezeichnung имя название "
    "姓名 名称 名前",
}
# Words that may stand beside a keyword without changing it.
_FILLERS = (
    "the of per each unit grand all your what is are full first in to max available market resale purchase list "
    "spent used left given dev start end completion last submit submission lfd de del du des la le unitaire unitario "
    "pro ip est approx fair insurance insured assessed retail current sale auction replacement probate official"
)
# Each is often the name of one good, so it stands for goods in general only above a column of names.
_WARES = (
    "painting artwork art book toy piece jewel jewellery jewelry antique collectible keepsake valuable stuff estate "
    "room house flat apartment office plot parcel car vehicle equipment tool instrument grant award option "
    "alternative slot shift seat ticket job description sku"
)
# Phrases whose words alone would mislead.
_PHRASES: dict[str, Role] = {
    "number": "id",
    "e mail": "remark",
    "e mail address": "remark",
    "all": "total",
    "all items": "total",
    "all goods": "total",
    "all assets": "total",
    "on hand": "count",
    "σ": "total",
    "in stock": "count",
    "available": "count",
    "how many": "count",
    "number of items": "count",
    "no of items": "count",
    "no of copies": "count",
    "spending limit": "budget",
    "points left": "total",
    "goes to": "owner",
    "what": "good",
}
# A unit, as in "Cost (€)", "budget in EUR" or "Price $".
_UNIT = re.compile(r"(?<=\S) ?(?:[(\[](.{0,20})[)\]]|(?:in )?(k?[$¢£¤¥₠-₿%])|(?<=[a-z] )(?:in )?(k?[A-Z]{3})):?$")
_WORD = re.compile(r"[^\W\d_]+|\d+|#")
# No label of ours is longer, and no more of a user's is looked at.
_LONGEST = 100
# Each label is asked about several times, and a table may have twenty thousand.
_REMEMBERED = 2**15


def words(text: str) -> list[str]:
    """The words of a label, in lower case and without accents.

    >>> words("Coût unitaire"), words("itemID_2")
    (['cout', 'unitaire'], ['item', 'id', '2'])
    """
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST].replace("°", "o"))
    if spaced.isascii():
        return _WORD.findall(spaced.lower())
    letters = unicodedata.normalize("NFKD", spaced).casefold()
    return _WORD.findall("".join(letter for letter in letters if not unicodedata.combining(letter)))


_ROLE_OF = {word: role for role, known in _VOCABULARY.items() for entry in known.split() for word in words(entry)}
_FILLER = set(_FILLERS.split())


def _word_role(word: str) -> Role | None:
    return _ROLE_OF.get(word) or _ROLE_OF.get(word.removesuffix("s"))


@lru_cache(maxsize=_REMEMBERED)
def mentions(text: str) -> frozenset[Role]:
    """The roles of the keywords in a label, whatever else it says."""
    return frozenset(filter(None, map(_word_role, words(text))))


def heads_goods(text: str) -> bool:
    """Whether the names under this label, such as "Paintings", would be those of goods."""
    return any(word.removesuffix("s") in _WARES.split() for word in words(text)[-1:])


def unit(text: str) -> str:
    """The unit that ends a label, or ""."""
    match = _UNIT.search(text[:_LONGEST])
    return next(filter(None, match.groups()), "") if match else ""


@lru_cache(maxsize=_REMEMBERED)
def role(text: str) -> Role | None:
    """What a label stands for, if it holds nothing but keywords, and so is no name.

    >>> role("Unit price (€)"), role("Grand Total"), role("Total Recall")
    ('cost', 'total', None)
    """
    if len(text) > _LONGEST:
        return None
    if text == "∑":
        return "total"
    if re.fullmatch(r"Unnamed: \d+", text):  # an index that pandas has read and written again
        return "id"
    said = words(text)
    bare = words(_UNIT.sub("", text)) if unit(text) else said
    return _role_of_words(said) or _role_of_words(bare) or _role_of_phrase(bare)


def _role_of_phrase(said: list[str]) -> Role | None:
    """Such as "Catalogue number" and "Number of chairs", where the other words may be any."""
    if len(said) > 2 and said[:2] in (["number", "of"], ["no", "of"], ["#", "of"]):
        return "count" if _word_role(said[2]) in (None, "good", "count") else None
    return "id" if len(said) > 1 and said[-1] in ("id", "number", "no", "nr", "#", "code") else None


def _role_of_words(said: list[str]) -> Role | None:
    if phrase := _PHRASES.get(" ".join(said)):
        return phrase
    found = {_word_role(word) for word in said if word not in _FILLER and word != "number"}
    if None in found:
        return None
    if "number" in said and found <= {"good", "agent"}:
        return "id" if found else None
    return next((known for known in _VOCABULARY if known in found), None)
