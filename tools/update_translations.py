"""Bring qra/locale/fr.po up to date with the source and data/, and list the texts that lack their French.

Run it as `python -m tools.update_translations`, then fill each empty `msgstr`.
"""

import io
import re

from babel.messages import Catalog, pofile

from tools.messages import ROOT, Text, faults, texts

CATALOGUE = ROOT / "qra" / "locale" / "fr.po"
HEADER = """\
# The French of qra. `python -m tools.update_translations` adds the texts that lack, and removes unused ones.
msgid ""
msgstr ""
"Language: fr\\n"
"MIME-Version: 1.0\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Content-Transfer-Encoding: 8bit\\n"

"""


def read_catalogue() -> Catalog:
    return pofile.read_po(io.BytesIO(CATALOGUE.read_bytes()), abort_invalid=True)


def needs_translation(text: Text) -> bool:
    """A template of fields alone needs none, unless it has a mark that French spaces another way."""
    return bool(re.search(r"[A-Za-z:;]", re.sub(r"\{[a-z_]\w*([!:][^ {}]*)?\}", "", text.template)))


def updated_catalogue() -> str:
    """Terms all stay, since most are looked up by a key that is known only when a study runs."""
    french = {(entry.id, entry.context): entry.string for entry in read_catalogue() if entry.id}
    keys = {key for key in french if key[1]}
    keys |= {text[:2] for text in texts() if needs_translation(text) or text[:2] in french}
    catalogue = Catalog()
    for template, context in sorted(keys, key=lambda key: (key[1] or "", key[0])):
        catalogue.add(template, french.get((template, context), ""), context=context).flags.clear()
    pofile.write_po(content := io.BytesIO(), catalogue, width=0, omit_header=True)
    return HEADER + content.getvalue().decode().rstrip() + "\n"


def main() -> None:
    CATALOGUE.write_text(updated_catalogue(), "utf-8", newline="\n")
    empty = {(entry.id, entry.context) for entry in read_catalogue() if not entry.string}
    lacking = [f"{text.place}: no French for {text.template!r}" for text in texts() if text[:2] in empty]
    print("\n".join([*faults(), *lacking]) or "Every text has its French.")


if __name__ == "__main__":
    main()
