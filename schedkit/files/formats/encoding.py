"""From bytes to text."""

import codecs
import re
from contextlib import suppress

from schedkit.core.errors import InputError
from schedkit.files.formats.messages import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UNMARKED = {b"x\0x\0": "utf-16-le", b"\0x\0x": "utf-16-be"}
# Chinese in GBK is often valid cp949 too, but then it comes out as rare syllables.
_EVERYDAY_KOREAN = frozenset(
    "가각간갈감갑값강같개객거건검것게겨격견결경계고곡골공과관광괴교구국군권귀규균그극근글금급기긴길김"
    "까끝나날남납내냉너넘네넬녀년노녹농높누뉴는늄능늦니닉닐님다단달담당대더덕던데도독돈동되된될됨두드"
    "득든들등디따때또라락란람랑래랙략량러럼레렌려력련렬령례로록론롤료루류률르른를름리린릴림립링마막만"
    "많말망매맥머먼메며면명모목무문물뮴미민밀및바박반받발밤방배백버번범법베벤변별병보복본볼봉부북분불"
    "브블비빈빌빨사산살삼상새색생샘샴서석선설성세섹센셀션소속손솔송쇄쇠수숙순술슈스슬습승시식신실심십"
    "쓰아악안않알암압앞애액야약양어언업없었에엔여역연열염영예오온올와완왕외요용우운울움원월위유육윤율"
    "융으은을음응의이익인일임입있자작잔잠장재저적전절점접정제조족존종좋좌주죽준중즈즉증지직진질집징차"
    "착참창채책처척천철첨첫청체초총최추축출충츠측층치칙친칠침카칼캐커컨컬케켈코콘콜크큰클키킬타탁탄탈"
    "탕태택탱터테텐토톤통퇴투트특틀티틸팀파판팔패팩퍼페편평폐포폭폴표푸품풍프플피필하학한할함합항해했"
    "행향허험헤혁현협형호혼홍화확환활황회획효후휴흑흥희흰히"
)
_LATIN = "À-ÖØ-öø-ÿŒœŠšŽžŸºª"
# Every sign of cp1252 is ordinary somewhere. Only its place can tell of another code page.
_NOT_WESTERN = re.compile(
    "|".join(
        (
            f"[{_LATIN}]{{3}}",  # Accents come in ones and twos; other scripts fill whole words.
            f"[ÂÃ][^\0-\x7f{_LATIN}]",  # UTF-8 in part.
            # The letters of the DOS and the Central European pages, as in Almo‡o and m¹ka.
            f"[¯¶][a-z{_LATIN}]|¿[a-zß-ÿ](?![^\n?]{{0,200}}\\?)",
            f"[a-z][¿¡‚„‡ƒˆ¤]|[A-Za-z{_LATIN}][¼½¾¹¿¡¢£¥¤¦¨¬¯¶¸÷†‡‰‹›ƒˆ˜‚„”][a-z{_LATIN}]",
        )
    )
)
_WORD_WITHOUT_ASCII = re.compile(r"(?<![A-Za-z\x80-\uffff])[^\0-\x7f]{2,}+(?![A-Za-z])")
_FENCED = re.compile(r"\A\s*```\w*[ \t]*(?P<body>[\r\n].*?)```\s*\Z", re.DOTALL)


def decode_text(content: bytes, encoding: str | None = None) -> str:
    """`encoding` holds unless the file begins with a mark of its own."""
    text = _decoded(content, encoding).lstrip("\ufeff")
    fenced = _FENCED.match(text)
    return fenced["body"] if fenced else text


def _decoded(content: bytes, encoding: str | None) -> str:
    declared = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    declared = declared or _UNMARKED.get(re.sub(rb"[^\0]", b"x", content[:4]))
    try:
        return content.decode(declared or "utf-8")
    except LookupError:
        raise InputError(f"the encoding {declared!r} is unknown; try one such as cp1250") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
    if declared is None:
        for page, language, plausible in (
            ("cp949", "Korean", _reads_as_korean),
            ("cp1252", "Western European", _reads_as_western),
        ):
            with suppress(UnicodeDecodeError):
                text = content.decode(page)
                if plausible(text):
                    warn(f"is not UTF-8, and was read as {language} ({page}); check the names")
                    return text
    raise InputError(
        f"line {line} is not valid {(declared or 'utf-8').removesuffix('-sig').upper()}, and its "
        "encoding cannot be told for certain; save the file as UTF-8 (in Excel: CSV UTF-8), "
        'or give its link a key such as encoding = "cp1250"'
    )


def _reads_as_korean(text: str) -> bool:
    letters = {char for char in set(text) if not char.isascii() and char.isalpha()}
    return bool(letters) and len(letters & _EVERYDAY_KOREAN) >= 0.7 * len(letters)


def _reads_as_western(text: str) -> bool:
    words = _WORD_WITHOUT_ASCII.finditer(text.replace("\xa0", " "))
    # Signs may stand together, as in ±½° or Ø¾”.
    foreign = (re.search(f"(?![Øøº])[{_LATIN}]", word[0]) for word in words)
    return not _NOT_WESTERN.search(text) and not any(foreign)
