"""A layer of customers, saved in the ways that real files come. Each form returns its settings."""

import zipfile
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import geopandas as gpd
import pandas as pd
import shapely
from shapely import affinity

PERSIAN = str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹٫")
TABLE = {"crs": "EPSG:32633", "x_field": "x", "y_field": "y"}
FORMS = {}


def form(function):
    FORMS[function.__name__] = function
    return function


def saved(frame, path, **options):
    frame.to_file(path, **options)
    return {"source": str(path)}


def as_table(frame):
    return pd.DataFrame(frame.drop(columns="geometry")).assign(
        x=frame.geometry.x, y=frame.geometry.y
    )


def as_text(frame, folder, number=repr, sep=",", encoding="utf-8", above="", between="\n"):
    table = as_table(frame)
    for name in ("x", "y", "peak_kva"):
        table[name] = [number(value) for value in table[name].tolist()]
    text = above + between.join(table.to_csv(index=False, sep=sep).splitlines())
    (folder / "c.csv").write_bytes(text.encode(encoding))
    return {"source": str(folder / "c.csv"), **TABLE}


def reshaped(frame, change):
    return frame.set_geometry(gpd.GeoSeries([*map(change, frame.geometry)], crs=frame.crs))


@form
def zipped_in_a_subfolder(frame, folder):
    frame.to_file(folder / "c.shp")
    with zipfile.ZipFile(folder / "all.zip", "w") as archive:
        for file in folder.glob("c.*"):
            archive.write(file, f"export/2024/{file.name}")
        archive.writestr("__MACOSX/export/._c.shp", "junk")
        archive.writestr("README.txt", "Published by the town")
    return {"source": str(folder / "all.zip")}


@form
def mixed_case_extensions(frame, folder):
    frame.to_file(folder / "c.shp")
    for file in list(folder.glob("c.*")):
        file.rename(file.with_suffix(file.suffix.title()))
    return {"source": str(folder / "c.Shp")}


@form
def geopackage_in_feet(frame, folder):
    return saved(frame.to_crs("+proj=utm +zone=33 +datum=WGS84 +units=us-ft"), folder / "c.gpkg")


@form
def geojson_in_degrees(frame, folder):
    return saved(frame.to_crs(4326), folder / "c.geojson", driver="GeoJSON")


@form
def web_mercator(frame, folder):
    return saved(frame.to_crs(3857), folder / "c.shp")


@form
def compound_crs_with_heights(frame, folder):
    raised = reshaped(frame, lambda point: shapely.force_3d(point, 412))
    return saved(raised.set_crs("EPSG:32633+5773", allow_override=True), folder / "c.gpkg")


@form
def measured_points(frame, folder):
    """A PointM shapefile. Each record of a PointZ one starts with the same X, Y and one more."""
    settings = saved(reshaped(frame, lambda point: shapely.force_3d(point, 7)), folder / "c.shp")
    for suffix in (".shp", ".shx"):
        data = bytearray((folder / f"c{suffix}").read_bytes())
        step = (len(data) - 100) // len(frame)
        for at in [32, *(range(108, len(data), step) if suffix == ".shp" else ())]:
            data[at] = 21
        (folder / f"c{suffix}").write_bytes(data)
    return settings


@form
def file_geodatabase(frame, folder):
    return saved(frame, folder / "c.gdb", driver="OpenFileGDB")


@form
def kml(frame, folder):
    marks = "".join(
        f'<Placemark><ExtendedData><SchemaData schemaUrl="#c">'
        f'<SimpleData name="id">{escape(row.id)}</SimpleData>'
        f'<SimpleData name="peak_kva">{row.peak_kva}</SimpleData></SchemaData></ExtendedData>'
        f"<Point><coordinates>{row.geometry.x},{row.geometry.y},0</coordinates></Point>"
        "</Placemark>"
        for row in frame.to_crs(4326).itertuples()
    )
    (folder / "c.kml").write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Schema name="c" id="c">'
        '<SimpleField name="id" type="string"/><SimpleField name="peak_kva" type="double"/>'
        f"</Schema><Folder><name>c</name>{marks}</Folder></Document></kml>"
    )
    return {"source": str(folder / "c.kml")}


@form
def multipoints(frame, folder):
    def pair(point):
        return shapely.MultiPoint([affinity.translate(point, metres) for metres in (-2, 2)])

    return saved(reshaped(frame, pair), folder / "c.shp")


@form
def buildings(frame, folder):
    return saved(
        reshaped(frame, lambda point: point.buffer(4, cap_style="square")), folder / "c.gpkg"
    )


@form
def with_empty_geometries_and_placeholders(frame, folder):
    shapes = gpd.GeoSeries([None, shapely.Point(), shapely.Point(0, 0)], crs=frame.crs)
    junk = gpd.GeoDataFrame({"id": ["a", "b", "c"], "peak_kva": 9.0}, geometry=shapes)
    return saved(pd.concat([frame, junk], ignore_index=True), folder / "c.gpkg")


@form
def stacked_halves_with_the_same_ids(frame, folder):
    half = frame.assign(peak_kva=frame["peak_kva"] / 2)
    return saved(pd.concat([half, half], ignore_index=True), folder / "c.gpkg")


@form
def field_names_cut_and_in_capitals(frame, folder):
    renamed = frame.rename(columns={"peak_kva": "PEAK_DEMAN", "id": "ID"})
    return {**saved(renamed, folder / "c.shp"), "demand_field": "peak_demand_kva"}


@form
def numbers_as_text_in_a_shapefile(frame, folder):
    texts = [f" {value:,.4f}".replace(",", " ").replace(".", ",") for value in frame["peak_kva"]]
    return saved(frame.assign(peak_kva=texts), folder / "c.shp")


@form
def csv_with_a_mark_and_empty_rows(frame, folder):
    return as_text(frame, folder, encoding="utf-8-sig", between="\r\n,,,,\r\n\r\n")


@form
def csv_in_utf16_with_tabs(frame, folder):
    return as_text(frame, folder, sep="\t", encoding="utf-16")


@form
def csv_with_a_title_semicolons_and_decimal_commas(frame, folder):
    german = lambda value: f"{value:,}".translate(str.maketrans(",.", ".,"))  # noqa: E731
    return as_text(frame, folder, german, ";", "cp1252", above="Zähler, März 2024\n\n")


@form
def csv_with_thousands_separators(frame, folder):
    return as_text(frame, folder, lambda value: f"{value:,}")


@form
def csv_with_persian_digits(frame, folder):
    return as_text(frame, folder, lambda value: repr(value).translate(PERSIAN))


@form
def csv_with_well_known_text(frame, folder):
    frame.to_wkt().rename(columns={"geometry": "WKT"}).to_csv(folder / "c.csv", index=False)
    return {"source": str(folder / "c.csv"), "crs": "EPSG:32633"}


class Formatted(NamedTuple):
    """A spreadsheet's true number with its number format, such as 0%."""

    value: float
    code: str


class RawCell(NamedTuple):
    """A spreadsheet's cell as its type and the XML inside it."""

    kind: str
    xml: str


def write_workbook(path, rows=None, hidden=(), **sheets):
    """The least that makes an .xlsx file. Empty rows are absent from it, as Excel leaves them."""
    sheets = sheets or {"Meters": rows}
    codes, strings = ["General"], []

    def cell(place, value):
        if isinstance(value, RawCell):
            return f'<c r="{place}" t="{value.kind}">{value.xml}</c>'
        if isinstance(value, Formatted):
            codes.append(value.code)
            return f'<c r="{place}" s="{len(codes) - 1}"><v>{value.value}</v></c>'
        if isinstance(value, str):
            strings.append(f"<si><t>{escape(value)}</t></si>")
            return f'<c r="{place}" t="s"><v>{len(strings) - 1}</v></c>'
        return "" if value is None else f'<c r="{place}"><v>{value}</v></c>'

    schemas = "http://schemas.openxmlformats.org"
    main = f'xmlns="{schemas}/spreadsheetml/2006/main"'
    links = f"{schemas}/officeDocument/2006/relationships"
    parts, kinds, listed = {}, {}, ""
    for number, (name, lines) in enumerate(sheets.items(), 1):
        data = "".join(
            f'<row r="{n}">{"".join(cell(f"{c}{n}", v) for c, v in zip("ABCDEFGH", row))}</row>'
            for n, row in enumerate(lines, 1)
            if row
        )
        parts[f"s{number}.xml"] = f"<worksheet {main}><sheetData>{data}</sheetData></worksheet>"
        kinds[f"s{number}.xml"] = "worksheet"
        state = "hidden" if name in hidden else "visible"
        listed += f'<sheet name="{name}" sheetId="{number}" state="{state}" r:id="s{number}.xml"/>'
    formats = "".join(
        f'<numFmt numFmtId="{164 + n}" formatCode={quoteattr(code)}/>'
        for n, code in enumerate(codes)
    )
    styles = "".join(f'<xf numFmtId="{164 + n}"/>' for n in range(len(codes)))
    parts["styles.xml"] = (
        f"<styleSheet {main}><numFmts>{formats}</numFmts><cellXfs>{styles}</cellXfs></styleSheet>"
    )
    parts["strings.xml"] = f"<sst {main}>{''.join(strings)}</sst>"
    kinds.update({"styles.xml": "styles", "strings.xml": "sharedStrings"})
    parts["workbook.xml"] = (
        f'<workbook {main} xmlns:r="{links}"><sheets>{listed}</sheets></workbook>'
    )
    relations = "".join(
        f'<Relationship Id="{name}" Type="{links}/{kind}" Target="{name}"/>'
        for name, kind in kinds.items()
    )
    parts["_rels/workbook.xml.rels"] = f"<Relationships>{relations}</Relationships>"
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="application/'
        f'vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for name, kind in kinds.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("[Content_Types].xml", f"<Types>{types}</Types>")
        for name, text in parts.items():
            archive.writestr(f"xl/{name}", text)
    return {"source": str(path), **TABLE}


@form
def workbook(frame, folder):
    table = as_table(frame)
    return write_workbook(folder / "c.xlsx", [list(table), *table.to_numpy().tolist()])


@form
def workbook_with_a_title(frame, folder):
    table = as_table(frame)
    rows = [["Meters"], [], list(table), [], *table.to_numpy().tolist()]
    return write_workbook(folder / "c.xlsx", rows)


@form
def workbook_with_a_read_me_units_and_a_total(frame, folder):
    table = as_table(frame)[["id", "x", "y", "peak_kva"]]
    total = ["Summe", None, None, table["peak_kva"].sum()]
    rows = [list(table), [None, "m", "m", "kVA"], *table.to_numpy().tolist(), total]
    return write_workbook(folder / "c.xlsx", About=[["Exported from billing"]], Meters=rows)


@form
def csv_with_one_column_of_latitude_and_longitude(frame, folder):
    places = [f"{point.y!r}, {point.x!r}" for point in frame.to_crs(4326).geometry]
    as_table(frame).assign(x=places).to_csv(folder / "c.csv", index=False, sep=";")
    return {"source": str(folder / "c.csv"), "crs": "EPSG:4326", "x_field": "x", "y_field": "x"}
