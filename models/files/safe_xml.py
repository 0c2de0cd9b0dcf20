"""The one way in which Tieback parses XML from users."""

from xml.parsers import expat

from models.errors import InputError


def xml_parser() -> expat.XMLParserType:
    """A streaming parser that refuses entities, so no file can expand itself or fetch another."""

    def refuse(*_: object) -> None:
        raise InputError("its XML declares a document type; save it again from its own program")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse
    return parser
