"""Rosters, as people and LMSs write them."""

import pandas as pd
import pytest

import teachstat as ts
from teachstat.assign.lms.roster import Student, read_roster
from tests.assign.classroom import HEAD, QUICK
from tests.assign.lms.exports import CANVAS, CANVAS_SPLIT, GERMAN_WORKSHEET, MOODLE

WORKSHEET = """\
Identifier,"Full name","Email address",Status,Grade
"Participant 71","Student A",a@example.org,Submitted,
"""


def roster(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "roster.csv"
    path.write_text(text, encoding=encoding)
    return [(student.id, student.name) for student in read_roster(path)[0]]


AB = [("a@example.org", "Student A"), ("b@example.org", "Student B")]
NUMBERED = [("0012345", "Student A"), ("b@example.org", "Student B")]
EXPORTED = "Student,A,0012345,,Biology,a@example.org,12.50,1797825600\n"
EXPORTED += "Student,B,,,Biology,b@example.org,-,1797825600\n"


def worksheet(headings, word, rest='-,,"20,00",-,-'):
    return f"{headings}\n" + "".join(
        f"{word}{880 + n},{name},{email},{rest}\n" for n, (email, name) in enumerate(AB)
    )


@pytest.mark.parametrize(
    ("text", "students"),
    [
        (GERMAN_WORKSHEET, AB),
        (
            worksheet(
                "Identifiant,Nom complet,Courriel,Statut,Note,Note max,Rendu,Noté", "Participant"
            ),
            AB,
        ),
        (
            worksheet("ID,フルネーム,メールアドレス,ステータス,評点,最大評点,提出,評定", "参加者"),
            AB,
        ),
        (worksheet("ID,Имя,Почта,Статус,Оценка,Шкала", "Участник ", "Нет,,Зачёт"), AB),
        (
            "ID,Status,Bewertung,Bestwertung\nTeilnehmer/in7,Offen,,20\nTeilnehmer/in9,Offen,,20\n",
            [("7", ""), ("9", "")],
        ),
        (
            "Prénom,Nom,Numéro d’identification,Institution,Département,Courriel,Devoir,"
            f"Date\n{EXPORTED}",
            NUMBERED,
        ),
        (
            "Vorname;Name;ID-Nummer;Institution;Abteilung;E-Mail;Aufgabe;Zuletzt\n"
            + EXPORTED.replace(",", ";"),
            NUMBERED,
        ),
        (f"名,姓,学号,机构,系别,电子邮件,作业,下载\n{EXPORTED}", NUMBERED),
        (
            "Nombre,Apellido(s),Correo,Total\nStudent,A,a@example.org,17\nStudent,B,b@example.org,9\n",
            AB,
        ),
        (
            "Voornaam,Achternaam,Gebruikersnaam,Adres\nStudent,A,sa1,a@example.org\nStudent,B,sb,b@example.org\n",
            [("sa1", "Student A"), ("sb", "Student B")],
        ),
        (
            "Nr,Matrikelnummer,Teilnehmende\n1,7700123,Student 001\n2,7700456,Student 002\n",
            [("7700123", "Student 001"), ("7700456", "Student 002")],
        ),
        ("Student A,a@example.org\nStudent B,b@example.org\n", AB),
        (
            "id,name,year,group\nstudent1,Student A,2,x\nstudent2,Student B,3,x\n",
            [("student1", "Student A"), ("student2", "Student B")],
        ),
        (CANVAS_SPLIT, [("0012345", "Student A"), ("4102", "Student B"), ("0012347", "Student C")]),
        (
            "Étudiant;ID;ID utilisateur SIS;Identifiant SIS;Groupe;Devoir (7)\n"
            "Points possibles;;;;;20,00\n"
            f"A, Student;4101;0012345;sa;G;\nTest;4999;;{'6f' * 20};G;\n",
            [("0012345", "A, Student")],
        ),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_columns_are_known_by_their_content(tmp_path, text, students):
    assert roster(tmp_path, text) == students


def test_the_columns_used_are_printed_and_can_be_overruled(empty, capsys):
    assert empty.build(spec=QUICK, roster=GERMAN_WORKSHEET) == 0
    told = " ".join(capsys.readouterr().out.split())
    for words in ("id: 'E-Mail-Adresse'", "name: 'Vollständiger Name'", "Moodle's number: 'ID'"):
        assert words in told
    assert empty.variant("a@example.org")["student"]["details"]["participant"] == "880"
    flags = ["--id-column", "code", "--name-column", "3", "--name-column", "2"]
    assert empty.build(*flags, roster="id,x,y,Code\n1,A,Student,zz\n") == 0
    assert empty.variant("zz")["student"]["name"] == "Student A"
    assert empty.build("--id-column", "cod") == 2
    assert "Did you mean 'Code'?" in capsys.readouterr().err


def test_another_export_of_the_class_issues_nothing_new_and_adds_to_what_is_known(empty):
    empty.build(spec=QUICK, roster=MOODLE)
    code = empty.variant("00123")["code"]
    empty.build(roster=GERMAN_WORKSHEET)
    assert len(list((empty.folder / "students").iterdir())) == 2
    assert empty.variant("00123")["code"] == code
    assert {"id_number", "participant"} <= empty.variant("00123")["student"]["details"].keys()


@pytest.mark.parametrize(
    ("text", "students"),
    [
        (
            "id,name\n007,Student A\n7,NA\n\n1e5,\n",
            [("007", "Student A"), ("7", "NA"), ("1e5", "")],
        ),
        (" Name ;Student ID\nStudent Ö; 01 \n", [("01", "Student Ö")]),
        ("id\n01\n02\n", [("01", ""), ("02", "")]),
        (CANVAS, [("00123", "A, Student"), ("4102", "B, Student")]),
        (MOODLE, [("00123", "Student A"), ("b@example.org", "Student B")]),
        (WORKSHEET, [("a@example.org", "Student A")]),
    ],
    ids=["plain", "semicolons", "ids alone", "canvas", "moodle", "moodle worksheet"],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_rosters(tmp_path, text, students, encoding):
    assert roster(tmp_path, text, encoding) == students


def test_a_guess_at_the_encoding_is_reported_and_can_be_overruled(empty, capsys):
    empty.roster.write_text("id,name\n1,Student Żółć\n", encoding="cp1250")
    assert empty.build("--encoding", "cp1250") == 0
    assert empty.variant("1")["student"]["name"] == "Student Żółć"
    assert "Note:" not in capsys.readouterr().out
    empty.build()
    assert "encoding" in "".join(capsys.readouterr())


def test_a_workbook_is_a_roster_too(tmp_path):
    path = tmp_path / "roster.xlsx"
    pd.DataFrame({"id": ["007", 12], "name": ["Student A", "Student B"]}).to_excel(
        path, index=False
    )
    assert [student.id for student in read_roster(path)[0]] == ["007", "12"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,name\n1,Student A\n1,Student B\n", "the id '1' twice"),
        ("id,name\nab1,Student A\nAB1,Student B\n", "differ only in case"),
        ("id,name\n1,Student A\n,Student B\n", "no id for 'Student B'"),
        ("name,group\nStudent A,Red\n", "No column looks like.*--id-column"),
        ("id,name\n1.23457E+11,Student A\n", "spreadsheet has rounded"),
        ("id,name\n", "no students|no rows|no data"),
    ],
)
def test_an_error_in_the_roster_is_named(tmp_path, text, message):
    with pytest.raises(ts.DataError, match=message):
        roster(tmp_path, text)


def test_no_id_escapes_the_folder_or_collides_with_another(empty):
    ids = ["../../up", "/abs", "a/b", "a\\b", "a_b", "C:x", "..", "CON", "nul.x", "x.", "y" * 300]
    spec = HEAD + '[[question]]\nkind = "freeman-tukey"\n'
    assert empty.build(spec=spec, roster="id,name\n" + "".join(f"{i},N\n" for i in ids)) == 0
    for path in (empty.folder / "students").iterdir():
        empty.hand_in(path.name, path.read_bytes())
    assert empty.grade() == dict.fromkeys(ids, ("not run", 0))
    written = [p for p in empty.root.parent.rglob("*") if p.suffix in (".ipynb", ".html")]
    assert {p.parent.name for p in written} == {"students", "instructor", "feedback", "inbox"}
    assert Student("CON", "").stem.startswith("_CON-")
    assert Student("s.a@example.org", "").stem == "s.a@example.org"
