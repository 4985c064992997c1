import os

import pytest

from mcmaint import InputError
from mcmaint.files import check_writable, decode, write_atomically

TEXT = 'name = "Prés, főgép és szivattyúk élettartama"\nbenefit = 1\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_unicode_in_any_form_reads_the_same(encoding, newline):
    assert decode(TEXT.replace("\n", newline).encode(encoding), "f") == (TEXT, None)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            (text, "cp1252")
            for text in ("Kühlmittelpumpe größer", "válvula, pressão", "pompe à chaleur, pièce", "cañería")
        ),
        *(
            (text, "cp1252")
            for text in ("conexões", "smøring på tætning", "unità, perché", "20 °C, 5 m³, 10 €", "Ø 25 Dichtung für Öl")
        ),
        *(
            (text, "cp1250")
            for text in ("főgép", "tömítőgyűrű", "čerpadlo", "těsnění", "łożysko", "pompa ciepła", "řemen, ventilátor")
        ),
        ("dişli yağı, ısı ölçer", "cp1254"),
        ("насос охлаждения", "cp1251"),
        *((text, "cp932") for text in ('[components."ポンプ"]', 'name = "軸受"', "# 冷却ポンプのシール")),
        ("冷却水泵的轴承和密封", "gb18030"),
    ],
)
def test_a_code_page_is_guessed_and_owned_up_to(text, encoding):
    assert decode(text.encode(encoding), "f") == (text, encoding)


def test_an_interrupted_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    path = tmp_path / "model.toml"
    path.write_text("old")

    def interrupt(descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(path, b"new")
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("model.toml", "old")]


def test_a_write_keeps_links_and_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (True, "new", 0o640)


@pytest.mark.parametrize("name", ["missing/out.csv", "."])
def test_an_unwritable_path_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="folder"):
        check_writable(tmp_path / name)
