"""Install, uninstall and the doctor, in a temporary profile and with Windows's answers supplied."""

import sys

import openpyxl
import pytest

from fxxl.errors import InputError
from fxxl.hosts import doctor
from fxxl.hosts.excel import doctor as excel_doctor
from fxxl.hosts.excel import install, launch, xlam

EXCEL = r"App Paths\excel.exe"


class Windows:
    def __init__(self, keys=None, running=(), failure=""):
        self.keys = {EXCEL: {"": r"C:\Program Files\Microsoft Office\EXCEL.EXE"}} | (keys or {})
        self.running, self.failure = running, failure

    def registry(self, key):
        return next((values for ending, values in self.keys.items() if key.endswith(ending)), {})

    def processes(self):
        return self.running

    def round_trip(self, command_line):
        return self.failure


@pytest.fixture
def settings(tmp_path, monkeypatch):
    """Of a sound install; a test may spoil them."""
    monkeypatch.setenv("APPDATA", str(tmp_path))
    install.installed_path().parent.mkdir(parents=True)
    install.installed_path().touch()
    for bits in (32, 64):
        (tmp_path / launch.dll_name(bits)).touch()
    found = {"BUILD_ID": xlam.build_id(), "PythonPath": sys.executable, "DllFolder": str(tmp_path), "CommandLine": ""}
    monkeypatch.setattr(xlam, "read_settings", lambda path: found)
    return found


def problems(checks):
    return {check.name: check.text for check in checks if not check.passed}


def test_install_upgrade_and_uninstall(tmp_path, monkeypatch):
    monkeypatch.setenv("APPDATA", str(tmp_path / "Zo\u00eb M\u00fcller"))
    path = install.install()
    path.write_bytes(b"an older version")
    assert install.install() == path
    assert [entry.name for entry in path.parent.iterdir()] == ["fxxl.xlam"]
    assert xlam.read_settings(path)["PythonPath"] == sys.executable
    assert (install.uninstall(), install.uninstall()) == (path, None)
    monkeypatch.delenv("APPDATA")
    with pytest.raises(InputError, match="--calc"):
        install.install()


def test_a_sound_install_passes(settings):
    server = ("python.exe", f"python -m {launch.SERVER} {{1}}")
    assert not problems(excel_doctor.examine(Windows(running=[("excel.exe", ""), server, server])))


@pytest.mark.parametrize(
    ("windows", "changes", "name", "cure"),
    [
        (Windows({EXCEL: {"": r"C:\Program Files\WindowsApps\excel.exe"}}), {}, "Excel", "Microsoft Store"),
        (Windows({"Security": {"RequireAddinSig": 1}}), {}, "Trust Center", "unsigned"),
        (Windows({"DisabledItems": {"1": "FXXL.xlam".encode("utf-16-le")}}), {}, "Disabled items", "Enable it"),
        (Windows({"Options": {"OPEN1": '"D:\\fxxl.xlam"'}}), {}, "Other copies", "Untick"),
        (Windows(running=[("python.exe", f"-m {launch.SERVER} {{1}}")]), {}, "Processes", "Task Manager"),
        (Windows(failure="it exited"), {}, "COM server", "Antivirus"),
        (Windows(), {"BUILD_ID": "old"}, "Add-in", "addin install"),
        (Windows(), {"PythonPath": "gone.exe"}, "Interpreter", "addin install"),
        (Windows(), {"PythonPath": __file__}, "Interpreter", "not this Python"),
        (Windows(), {"PythonPath": r"C:\OneDrive - Bank\python.exe"}, "OneDrive", "local folder"),
        (Windows(), {"DllFolder": "elsewhere"}, "xlwings DLL", "force-reinstall"),
    ],
)
def test_each_common_failure_has_a_cure(settings, windows, changes, name, cure):
    settings.update(changes)
    assert cure in problems(excel_doctor.examine(windows))[name]


RULE = "D4F940AB-401B-4EFC-AADC-AD5F3C50688A"
OTHER_RULE = "3B576869-A4EC-4529-8536-B80A7769E899"
LOCAL = r"Software\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
POLICY = r"Software\Policies\Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR"
INTUNE = r"Software\Policies\Microsoft\Windows Defender\Policy Manager"
DEVICE = r"Software\Microsoft\PolicyManager\current\device\Defender"
DESK_PYTHON = r"C:\Users\desk\fxxl\Scripts\python.exe"


def defender(settings, keys):
    settings["PythonPath"] = DESK_PYTHON
    return next(check for check in excel_doctor.examine(Windows(keys)) if check.name == "Defender")


@pytest.mark.parametrize(
    ("mode", "passes", "word"),
    [(0, True, "is off"), (1, False, "blocks"), (2, True, "audit"), (5, True, "is off"), (6, False, "warns")],
)
def test_defenders_rule_is_found_wherever_it_is_set(settings, mode, passes, word):
    listed = f"{OTHER_RULE}=1|{RULE.lower()}={mode}"
    for source, keys in [
        ("this computer", {rf"{LOCAL}\Rules": {RULE.lower(): mode}}),
        ("Group Policy", {rf"{POLICY}\Rules": {RULE: str(mode), OTHER_RULE: "1"}}),
        ("Group Policy", {rf"{POLICY}\Rules": {f"{{{RULE}}}": str(mode)}}),
        ("Intune", {INTUNE: {"ASRRules": listed}}),
        ("Intune", {DEVICE: {"AttackSurfaceReductionRules": listed}}),
    ]:
        found = defender(settings, keys)
        assert found.passed == passes
        assert word in found.text
        assert passes or all(part in found.text for part in (source, RULE, DESK_PYTHON))


@pytest.mark.parametrize(
    ("keys", "passes"),
    [
        ({rf"{LOCAL}\Rules": {RULE: 1}, rf"{POLICY}\Rules": {RULE: "2"}}, True),
        ({rf"{LOCAL}\Rules": {RULE: 1}, rf"{POLICY}\Rules": {RULE: "5"}}, False),
        ({rf"{LOCAL}\Rules": {RULE: 0}, INTUNE: {"ASRRules": f"{RULE}=1"}}, False),
        ({rf"{POLICY}\Rules": {RULE: "1"}, INTUNE: {"ASRRules": f"{RULE}=2"}}, False),
        ({rf"{POLICY}\Rules": {RULE: "1"}, POLICY: {"ExploitGuard_ASR_Rules": 0}}, True),
        ({INTUNE: {"ASRRules": 1}}, True),
    ],
)
def test_a_policy_overrides_the_local_setting_and_the_stricter_policy_counts(settings, keys, passes):
    assert defender(settings, keys).passed == passes


@pytest.mark.parametrize(
    ("path", "covers"),
    [
        (DESK_PYTHON.upper(), True),
        ("C:\\Users\\desk\\fxxl\\", True),
        (r"C:\Users\*\fxxl\Scripts\pytho?.exe", True),
        (r"%SYSTEMDRIVE%\Users\desk", True),
        (r"C:\Users\desk\fx", False),
        (r"C:\*\python.exe", False),
        (r"%USERPROFILE%\fxxl", False),
        ("", False),
    ],
)
def test_defenders_exclusions(settings, monkeypatch, path, covers):
    monkeypatch.setenv("SYSTEMDRIVE", "C:")
    monkeypatch.setenv("USERPROFILE", r"C:\Users\desk")
    blocking = {rf"{POLICY}\Rules": {RULE: "1"}}
    for keys in [
        {rf"{LOCAL}\ASROnlyExclusions": {path: 0}},
        {rf"{POLICY}\ASROnlyExclusions": {path: "0"}},
        {rf"{POLICY}\ASROnlyPerRuleExclusions": {RULE: f"D:\\other>{path}"}},
        {INTUNE: {"ASROnlyExclusions": f"D:\\other|{path}"}},
        {INTUNE: {"ASROnlyPerRuleExclusions": f"{OTHER_RULE}=D:\\a>{RULE}=D:\\b|{path}"}},
        {DEVICE: {"AttackSurfaceReductionOnlyExclusions": path}},
    ]:
        assert defender(settings, blocking | keys).passed == covers
    for_another_rule = {INTUNE: {"ASROnlyPerRuleExclusions": f"{RULE}=D:\\a>{OTHER_RULE}=D:\\b|{path}"}}
    assert not defender(settings, blocking | for_another_rule).passed


def test_a_workbook_is_checked_too(tmp_path, monkeypatch):
    monkeypatch.setattr("fxxl.hosts.calc.office.find_program", lambda name: None)
    book = openpyxl.Workbook()
    for formula in ["=FX_VOLS(1)", *["=[1]!FX_GK(1)"] * 2000]:
        book.active.append([formula])
    book.save(tmp_path / "book.xlsx")
    checks = {check.name: check for check in doctor.examine(tmp_path / "book.xlsx")}
    assert checks["Packages"].passed
    assert checks["Pricing"].passed
    assert "FX_VOLS" in problems(checks.values())["Functions"]
    assert "whole ranges" in problems(checks.values())["Speed"]
    assert checks["Links"].text.startswith("2,000 calls")
