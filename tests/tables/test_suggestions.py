"""A suggested column is right or absent."""

import re

import pytest
import xlsxwriter

from fairsub_pyomo import InputError, read_instance


def refusal(tmp_path, text, **options):
    (tmp_path / "moves.csv").write_text(text.replace(" / ", "\n") + "\n")
    with pytest.raises(InputError) as error:
        read_instance(tmp_path / "moves.csv", **options)
    return str(error.value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("airline_type,origin,destination,aircraft_type / LCC,A,B,x", "equipment=aircraft_type"),
        ("origin,destination,payment_type / A,B,cash", ""),
        ("Origin,Dest,TailNum,LateAircraftDelay / A,B,N1,5", "destination=Dest"),
        ("origin,destination,AIRCRAFT_GROUP,AIRCRAFT_TYPE / A,B,6,612", "equipment=AIRCRAFT_TYPE"),
        ("origin,destination,truck_type,trailer_type / A,B,x,y", ""),
        ("origin,destination,vehicle / A,B,4711", ""),
        ("origin,destination,equipement / A,B,x", "equipment=equipement"),
        ("origin,destination,loco_type,loco_req / A,B,,x", "equipment=loco_req"),
        ("origin,destination,loco,a,b / A,B,a,1,0 / B,A,b,0,1", "equipment=loco"),
        ("pickup,delivery,equipment / A,B,x", "origin=pickup destination=delivery"),
        ("pickup,delivery,equipment / 2025-01-06,2025-01-07,x", ""),
        ("dep,arr,equipment / 0945,1100,x", ""),
        ("total,tons,toll,origin,equipment / 1,2,3,A,x", ""),
        (
            "from_id,from_name,to_name,to_id,equipment / 1,A,B,2,x / 2,B,A,1,x",
            "origin=from_id destination=to_id",
        ),
        ("origin,dest_airport_id,dest,equipment / A,2,B,x / B,1,A,x", "destination=dest"),
        (
            "Date:,1 March / from,to,type,a,b / A,B,x,1,2",
            "origin=from destination=to equipment=type",
        ),
    ],
)
def test_suggestions(tmp_path, text, expected):
    message = refusal(tmp_path, text)
    assert " ".join(re.findall(r"--column (\S+)", message.partition("try: ")[2])) == expected
    assert "header" not in message


def test_a_column_of_single_vehicles_is_no_type(tmp_path):
    rows = "".join(f" / A,B,N{k}" for k in range(60))
    assert "try:" not in refusal(tmp_path, "origin,destination,aircraft" + rows)


def test_a_file_with_no_header(tmp_path):
    text = "Ash,Birch,van / Birch,Ash,van"
    assert "--no-header" in refusal(tmp_path, text)
    assert "--no-header" in refusal(tmp_path, "Hub,Yard,truck / Yard,Hub,van")
    assert "header" not in refusal(tmp_path, text, no_header=True).rpartition("moves.csv")[2]


def test_a_workbook_lists_the_columns_of_each_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("Trips").write_row(0, 0, ["Von", "Nach"])
        book.add_worksheet("Sites").write_row(0, 0, ["Ort", "Team"])
    with pytest.raises(InputError, match=r"'Trips' has.*'Von', 'Nach'.*'Sites' has.*'Ort'"):
        read_instance(tmp_path / "book.xlsx")
