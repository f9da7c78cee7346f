"""Reads an XML file piece by piece, so that a large sheet or map never sits whole in memory."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO, NamedTuple
from xml.parsers import expat

_CHUNK_BYTES = 1 << 16


class BrokenFile(Exception):
    """The file is not what its format demands. The message gives the cause."""


class Element(NamedTuple):
    """An XML element. Its tag has no namespace prefix, and `content` has its texts and elements."""

    tag: str
    attributes: dict[str, str]
    content: list

    def children(self, tag: str) -> list[Element]:
        """Return the elements called `tag` that lie directly inside this one."""
        return [part for part in self.content if not isinstance(part, str) and part.tag == tag]

    def descendants(self, *tags: str) -> Iterator[Element]:
        """Yield the outermost elements inside this one that have one of the `tags`."""
        for part in self.content:
            if not isinstance(part, str):
                yield from [part] if part.tag in tags else part.descendants(*tags)

    def attribute(self, name: str) -> str:
        """Return the attribute `name`, whatever its namespace prefix, or "" if there is none."""
        found = (text for key, text in self.attributes.items() if key.rpartition(":")[2] == name)
        return next(found, "")

    @property
    def text(self) -> str:
        """Return the text that lies directly inside this element."""
        return "".join([part for part in self.content if isinstance(part, str)])


def elements(stream: IO[bytes], *tags: str) -> Iterator[tuple[Element, tuple[Element, ...]]]:
    """Yield each element with one of the `tags` once it is whole, with the elements around it.

    Those come outermost first, and do not keep the yielded element. Faulty XML raises BrokenFile.
    """
    around = [Element("", {}, [])]
    finished = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        around.append(Element(tag.rpartition(":")[2], attributes, []))

    def end(_tag: str) -> None:
        element = around.pop()
        if element.tag in tags:
            finished.append((element, tuple(around[1:])))
        else:
            around[-1].content.append(element)

    def refuse_entity(*_declaration: object) -> None:
        raise BrokenFile("XML entities")  # a few of them can expand to fill the memory

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda text: around[-1].content.append(text)
    parser.EntityDeclHandler = refuse_entity
    chunk = stream.read(_CHUNK_BYTES).lstrip()
    while True:
        try:
            parser.Parse(chunk, not chunk)
        except (expat.ExpatError, ValueError, LookupError) as error:  # the last two for encodings
            raise BrokenFile(str(error)) from None
        yield from finished
        finished.clear()
        if not chunk:
            return
        chunk = stream.read(_CHUNK_BYTES)
