"""Small files for the readers' tests."""

BANDS = (400, 450, 500, 550, 600, 650, 700)
SPECTRUM = (0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1.02)


def saved(folder, content, name="file.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def line(*cells, separator=","):
    return separator.join(map(str, cells)) + "\n"


def spectra_text(*ids, heading="nm{}", scale=1):
    rows = (line(name, *(round(value * scale, 6) for value in SPECTRUM)) for name in ids)
    return line("sample", *(heading.format(band) for band in BANDS)) + "".join(rows)
