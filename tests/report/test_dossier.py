"""The page as a DOCX file. The standard library reads both; LibreOffice sets the pages where it is there."""

import base64
import io
import re
import shutil
import subprocess
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from PIL import Image

from qra.core.language import use_language
from qra.report.export.docx.document import dossier
from qra.report.plots import svg
from qra.report.plots.gallery import render_svg

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def page_text(html):
    """All that the page shows on paper, less blanks and the text of drawings."""

    class Page(HTMLParser):
        def __init__(self):
            super().__init__()
            self.unseen, self.text = [False], ""

        def handle_starttag(self, tag, attributes):
            if tag not in ("br", "img", "meta", "link", "input"):
                given = dict(attributes)
                hidden = "hidden" in given or "screen" in given.get("class", "").split()
                self.unseen.append(self.unseen[-1] or hidden or tag in ("head", "script", "svg"))

        def handle_endtag(self, tag):
            self.unseen.pop()

        def handle_data(self, data):
            self.text += "" if self.unseen[-1] else data

    (page := Page()).feed(html)
    return "".join(page.text.split())


def part(content, name="document"):
    return ElementTree.fromstring(zipfile.ZipFile(io.BytesIO(content)).read(f"word/{name}.xml"))


def value(element, tag, attribute="val"):
    found = element.find(f".//{W}{tag}")
    return None if found is None else found.get(W + attribute, "")


def words(element):
    return "".join(one.text or "" for one in element.iter(f"{W}t"))


def dossier_text(content):
    """Less blanks, the signatures and the contents."""
    body = part(content)[0]
    body.remove(body.find(f"{W}tbl"))
    return "".join("".join(words(one) for one in body if "TOC" not in (value(one, "pStyle") or "")).split())


def page(body):
    style = ".box { background: #eef6fb; } .cell-no { background: #f4a582; }"
    return f"<html><head><style>\n{style}</style></head><body><h1>Title</h1>{body}</body></html>"


def table(rows):
    lines = "".join(f"<tr><td>row {rank}</td><td class='n'>{rank}</td></tr>" for rank in range(rows))
    return f"<table><thead><tr><th>What</th><th class='n'>How many</th></tr></thead>{lines}</table>"


def test_unknown_markup_keeps_its_text_and_only_the_interactive_goes():
    html = page(
        "loose <u>under</u><dl><dt>term</dt><dd>meaning <mark>marked</mark> tail</dd></dl><!-- not shown -->"
        "<table><caption>caption</caption><tr><td colspan='2'><ul><li>in a cell</li></ul></td></tr>"
        "<tr><td><table><tr><td>nested</td></tr></table></td></tr></table><table></table>"
        "<div class='a screen'>pointer</div>after<script>let a = '<p>no</p>'</script>"
        "<p class='paper'>still</p>"
        "<details><summary>more</summary><ol><li>one<ul><li>two</li></ul></li></ol></details>"
    )
    expected = "Title loose under term meaning marked tail caption in a cell nested after still more one two"
    assert dossier_text(dossier(html, {}, "t")) == page_text(html) == expected.replace(" ", "")


def test_characters_that_xml_forbids_leave_a_mark():
    name = "a\x00\x1b\ufffe\ud800 &<b>"
    escaped = name.replace("&", "&amp;").replace("<", "&lt;")
    content = dossier(page(f"<h2>{escaped}</h2><p>&#1;</p>"), {}, name * 40)
    assert dossier_text(content).startswith("Titlea\ufffd\ufffd\ufffd\ufffd&<b>")
    assert words(part(content, "header1")) == "a\ufffd\ufffd\ufffd\ufffd &<b>" * 40


def test_styles_tables_pictures_and_language():
    Image.new("RGB", (2000, 1000)).save(png := io.BytesIO(), "png")
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    html = page(
        f"<section class='box'><p>Safe</p><ul><li>why</li></ul></section><h2>One</h2><h3>Two</h3>{table(3)}"
        "<table><tr style='background: #f3f5f7'><td class='cell-no'>no</td><td>plain</td></tr></table>"
        f"<img src='{source}' width='1000' alt='A &quot;map&quot;'>"
    )
    with use_language("fr"):
        content = dossier(html, {}, "Title")
    body, styles = part(content)[0], part(content, "styles")
    names = {one.get(f"{W}styleId"): value(one, "name") for one in styles.iter(f"{W}style")}
    assert {one.get(f"{W}val") for tag in ("pStyle", "tblStyle") for one in body.iter(W + tag)} <= set(names)
    styled = {words(one): names[value(one, "pStyle")] for one in body.iter(f"{W}p")}
    assert [styled[one] for one in ("Title", "One", "Two", "why")] == [
        "Title",
        "heading 1",
        "heading 2",
        "List Bullet",
    ]
    assert value(styles, "lang") == "fr-FR" and value(part(content, "settings"), "updateFields") == "true"
    signatures, box, plain, shaded = body.findall(f"{W}tbl")
    assert words(signatures).endswith("SignatureRédacteurVérificateurApprobateur")
    assert value(box, "shd", "fill") == "EEF6FB"
    assert [value(row, "tblHeader") for row in plain.iter(f"{W}tr")] == ["", None, None, None]
    assert [value(cell, "shd", "fill") for cell in shaded.iter(f"{W}tc")] == ["F4A582", "F3F5F7"]
    # A4 less two margins of 2 cm is 17 cm, in twentieths of a point and in EMU.
    assert sum(int(one.get(f"{W}w")) for one in plain.iter(f"{W}gridCol")) == pytest.approx(9638, rel=1e-3)
    size = body.find(".//{*}extent")
    assert [int(size.get("cx")), int(size.get("cy"))] == pytest.approx(
        [17 * 360_000, 8.5 * 360_000], rel=1e-3
    )
    assert body.find(".//{*}docPr").get("descr") == 'A "map"'


def test_the_paper_turns_for_wide_tables_and_drawings_only():
    wide, tall = (
        svg.document(svg.rectangle(*size, "red", "red"), "a & b") for size in ((1400, 300), (600, 1500))
    )
    many = f"<table><tr>{'<td class=n>1.00e-10</td>' * 16}</tr></table>"
    html = page(f"<h2>A</h2>{table(2)}<h3>B</h3>{wide}<h3>C</h3>{tall}<h2>D</h2>{many}<h2>E</h2>")
    body = part(dossier(html, {wide: render_svg(wide)}, "t"))
    upright, turned = ("11906", "16838"), ("16838", "11906")
    sizes = [(one.get(f"{W}w"), one.get(f"{W}h")) for one in body.iter(f"{W}pgSz")]
    assert sizes == [upright, upright, turned, upright, turned, upright]
    assert [one.get("descr") for one in body.findall(".//{*}docPr")] == ["a & b"] * 2


def test_word_gets_a_whole_field_of_contents():
    content = dossier(
        page("<h2 id='x y'>One</h2><h3>Two</h3><h4>Three</h4><p><a href='#x y'>back</a></p>"), {}, "t"
    )
    body = part(content)
    marks = [one.get(f"{W}fldCharType") for one in body.iter(f"{W}fldChar")]
    assert marks == ["begin", "separate", *["begin", "separate", "end"] * 2, "end"]
    assert body.find(f".//{W}instrText").text.split()[0] == "TOC"
    places = {
        one.get(f"{W}name"): words(line)
        for line in body.iter(f"{W}p")
        for one in line.iter(f"{W}bookmarkStart")
    }
    assert [places[one.get(f"{W}anchor")] for one in body.iter(f"{W}hyperlink")] == ["One", "Two", "One"]
    # Word refuses a file that requires a namespace which it does not declare.
    assert b"xmlns:w15=" in zipfile.ZipFile(io.BytesIO(content)).read("word/document.xml")


def test_libreoffice_numbers_the_contents(tmp_path):
    if not (shutil.which("libreoffice") and shutil.which("pdftotext")):
        pytest.skip("LibreOffice and pdftotext are not both installed")
    (tmp_path / "a.docx").write_bytes(dossier(page(f"<h2>First</h2>{table(70)}<h2>Last</h2>"), {}, "Running"))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(
        ["libreoffice", profile, "--headless", "--convert-to", "pdf", "a.docx"], cwd=tmp_path, check=True
    )
    pages = subprocess.check_output(["pdftotext", "-layout", tmp_path / "a.pdf", "-"], text=True).split("\f")[
        :-1
    ]
    assert re.findall(r"(\w+)\s*\.{5,}\s*(\d+)", pages[1]) == [("First", "3"), ("Last", "4")]
    assert (
        "Last" in pages[3]
        and "How many" in pages[3]
        and "Running" in pages[3]
        and "4/4" in pages[3].replace(" ", "")
    )
