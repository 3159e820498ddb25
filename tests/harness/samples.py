"""Sample documents to deposit."""

ONTOLOGY = """
ex:Part app:inClassGroup app:ClassGroup_embedded_class . ex:SubPart rdfs:subClassOf ex:Part .
ex:secret app:inPropertyGroup app:PropertyGroup_AdminData . ex:subSecret rdfs:subPropertyOf ex:secret .
ex:SubThing rdfs:subClassOf ex:Thing .
"""


def pdf(*lines):
    """A one-page PDF with these lines of text."""
    stream = "BT /F1 13 Tf 20 TL 60 780 Td " + " ".join(f"({line}) '" for line in lines) + " ET"
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        "<< /Type /Pages /Kids [3 0 R] /Count 1 >>",
        "<< /Type /Page /Parent 2 0 R /MediaBox [0 0 595 842] /Contents 4 0 R"
        " /Resources << /Font << /F1 5 0 R >> >> >>",
        f"<< /Length {len(stream)} >>\nstream\n{stream}\nendstream",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Helvetica >>",
    ]
    text, table = "%PDF-1.4\n", "xref\n0 6\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    return f"{text}{table}trailer\n<< /Size 6 /Root 1 0 R >>\nstartxref\n{len(text)}\n%%EOF\n".encode()
