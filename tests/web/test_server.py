"""The server's answers, as programs and spreadsheets get them."""

import io
import shlex
import shutil
import subprocess
import threading

import openpyxl
import pandas as pd
import pytest

import gradtheory as gt
from gradtheory.web.app import create_app, local_server
from gradtheory.web.workbook import FIRST_ROW, example_workbook

WET = "c=methane&c=decane&c=water&T=320K&p=5MPa&z=0.4;0.2;0.4"


@pytest.fixture(scope="module")
def get():
    return create_app().test_client().get


@pytest.fixture(scope="module")
def address():
    with local_server(0) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        assert server.server_address[0] == "127.0.0.1"
        yield f"http://127.0.0.1:{server.server_address[1]}/"
        server.shutdown()


@pytest.mark.parametrize(
    "query",
    [
        "c=ethanol&c=water&T=25.5C&x=0.25",
        "c=ethanol;water&T=25,5C&x=0,25",
        "components=ethanol,water&T=298.65K&x=0.25,0.75",
        "c=water&c=ethanol&T=25,5C&x=0,75;0,25&p=1atm",
    ],
)
def test_one_plain_number_comes_back_however_the_decimals_are_written(get, query):
    expected = 1e3 * gt.Mixture(["ethanol", "water"]).surface_tension(T=298.65, x=[0.25, 0.75])
    response = get(f"/sigma?{query}")
    assert response.mimetype == "text/plain"
    assert float(response.text) == pytest.approx(expected, rel=1e-5)
    assert response.headers["X-Evidence"] == "fitted"


def test_the_unit_the_decimal_mark_and_the_quantity_are_chosen(get):
    assert get("/sigma?c=water&T=25C&unit=N/m&decimal=comma").text.startswith("0,0719")
    low, high = (float(get(f"/sigma?c=water&T=25C&quantity={end}").text) for end in ("low", "high"))
    assert low < 71.97 < high
    assert float(get(f"/sigma?{WET}&interface=oil/water").text) > 40
    assert float(get("/sigma?c=1,4-dioxane,N,N-dimethylformamide&T=25C&x=0.5").text) > 30


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("c=water&T=25", "no unit"),
        ("c=water&T=C", "not a temperature"),
        ("c=water&T=500C", "critical"),
        ("c=water&T=125C&p=1bar", "boils"),
        ("c=watr&T=25C", "watr"),
        ("T=25C", "Name 1 to"),
        ("c=water&T=25C&T=30C", "more than once"),
        ("c=water&T=0C:90C:99999", "one value"),
        ("c=ethanol&c=water&T=25C&x=0:1:99999", "one value"),
        ("c=ethanol&c=water&T=25C&x=0,1", "two ways"),
        ("c=ethanol&c=water&T=25C&x=", "empty"),
        ("c=water&p=1,013bar", "two ways"),
        ("c=water&T=25C&model=mine.json", "model"),
        ("c=water&T=25C&unit=bar", "no unit of tension"),
        (WET, "interface="),
        ("&".join(f"c=C{n}" for n in range(1, 20)) + "&T=25C", "Name 1 to"),
        ("c=" + "C" * 5000, "4000 characters"),
    ],
)
def test_a_failure_never_looks_like_a_number(get, query, words):
    response = get(f"/sigma?{query}")
    assert 400 <= response.status_code < 500
    assert response.text.startswith("error: ")
    assert words in response.text
    assert words in ("interface=", "boils") or words in get(f"/sigma.json?{query}").json["error"]


def test_other_hosts_and_other_sites_are_refused(get):
    assert get("/sigma?c=water&T=25C", headers={"Host": "elsewhere.example"}).status_code == 400
    assert get("/sigma?c=water&T=25C", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert get("/static/../app.py").status_code == 404
    assert "default-src 'self'" in get("/").headers["Content-Security-Policy"]


@pytest.mark.parametrize("query", [WET, "c=R410A&T=-5C", "c=water&c=CO2&T=50C&p=80bar&salt=NaCl=1mol/kg"])
def test_the_python_and_the_command_that_it_shows_give_the_same(get, cli, capsysbinary, query):
    content = get(f"/sigma.json?{query}").json
    exec(content["python"], {})
    printed = capsysbinary.readouterr().out.decode(), cli("", *shlex.split(content["command"])[1:])[1]
    for own in content["interfaces"].values():
        assert all(f"{own['sigma_mN_m']:.5g} mN/m" in text for text in printed)


def test_the_table_and_the_figures_can_be_taken(get):
    query = "c=heptane&c=toluene&T=25C&x=0.5&along=x"
    table, curve = pd.read_csv(io.BytesIO(get(f"/curve.csv?{query}").data)), get(f"/curve.json?{query}").json
    assert (1e3 * table.sigma_N_m).tolist() == pytest.approx(curve["interfaces"]["tension"]["sigma_mN_m"])
    assert table.x_heptane.tolist() == pytest.approx(curve["places"])
    assert get(f"/curve.png?{query}").data.startswith(b"\x89PNG")
    assert b"<svg" in get(f"/profile.svg?{query}").data


def test_a_port_that_is_taken_is_an_error(address, cli):
    code, _, said = cli(f"serve --no-browser --port {address.split(':')[2][:-1]}")
    assert (code, "Take another" in said) == (1, True)


SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
<prop oor:name="MacroSecurityLevel"><value>0</value></prop>
<prop oor:name="SecureURL"><value><it>{1}</it></value></prop></item>
<item oor:path="/org.openoffice.Inet/Settings"><prop oor:name="ooInetProxyType"><value>0</value></prop></item>
<item oor:path="/org.openoffice.Setup/Office">
<prop oor:name="ooSetupInstCompleted"><value>true</value></prop></item>
<item oor:path="/org.openoffice.Setup/L10N"><prop oor:name="ooSetupSystemLocale"><value>{0}</value></prop></item>
</oor:items>"""
# A plain conversion never follows links, so a macro opens the workbook as a user who allows them.
MACRO = """<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Module1"
script:language="StarBasic">
Sub Main
Dim opening(1) As New com.sun.star.beans.PropertyValue, saving(0) As New com.sun.star.beans.PropertyValue
opening(0).Name = "Hidden" : opening(0).Value = False
opening(1).Name = "UpdateDocMode" : opening(1).Value = com.sun.star.document.UpdateDocMode.FULL_UPDATE
saving(0).Name = "FilterName" : saving(0).Value = "Calc MS Excel 2007 XML"
book = StarDesktop.loadComponentFromURL("{0}/book.xlsx", "_blank", 0, opening())
Wait 1500
book.calculateAll()
book.storeToURL("{0}/done.xlsx", saving())
book.close(True)
End Sub
</script:module>"""


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("locale", ["en-US", "de-DE"])
def test_libreoffice_recalculates_the_workbook(address, binary, tmp_path, locale):
    expected = 1e3 * binary.surface_tension(T=298.65, p=39.3e5)
    example_workbook(address).save(tmp_path / "book.xlsx")
    office = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
    subprocess.run([*office, "--terminate_after_init"], check=True, timeout=100)
    (tmp_path / "profile/user/registrymodifications.xcu").write_text(SETTINGS.format(locale, tmp_path.as_uri()))
    (tmp_path / "profile/user/basic/Standard/Module1.xba").write_text(MACRO.format(tmp_path.as_uri()))
    subprocess.run([*office, "macro:///Standard.Module1.Main"], check=True, timeout=200)
    rows = list(openpyxl.load_workbook(tmp_path / "done.xlsx", data_only=True).active.values)[FIRST_ROW - 1 :]
    assert rows[0][4] == pytest.approx(71.97, abs=0.02)
    assert rows[2][4] == pytest.approx(expected, rel=1e-5)
    assert rows[1][7] == "fitted"
    assert rows[4][4].startswith("#")


@pytest.fixture
def browser(tmp_path):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("Chromium and its driver are not installed")
    import os

    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    for flag in [*flags.split(), "disable-sync", "window-size=1300,1000", f"user-data-dir={tmp_path}"]:
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # it does not start as root otherwise
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


def test_the_page_follows_the_keyboard_and_keeps_text_as_text(browser, address):
    from selenium.webdriver import Keys
    from selenium.webdriver.support.wait import WebDriverWait

    def shows(selector, text=""):
        script = "return [...document.querySelectorAll(arguments[0])].map((own) => own.value ?? own.textContent)"
        WebDriverWait(browser, 300, 0.05).until(
            lambda _: any(text in own for own in browser.execute_script(script, selector))
        )

    def types(name, *keys):
        browser.find_element("id", name).send_keys(*keys)

    mixture = gt.Mixture(["ethanol", "water"])
    browser.get(address)
    shows(".sigma", f"{1e3 * mixture.surface_tension(T=298.15, x=[0.5, 0.5]):#.4g}")
    types("T-range", Keys.RIGHT * 4)
    types("share-0-range", Keys.HOME, Keys.RIGHT * 20)
    shows(".sigma", f"{1e3 * mixture.surface_tension(T=300.15, x=[0.1, 0.9]):#.4g}")
    shows("#curve polygon")
    shows("#profile polyline")
    types("name", "metha")
    shows("#names option", "methanol")
    types("name", "<b>x</b>", Keys.ENTER)
    shows("#error", "metha<b>x</b>")
    assert not browser.find_elements("css selector", "#error b")
    fetched = browser.execute_script("return performance.getEntriesByType('resource').map((own) => own.name)")
    assert all(name.startswith(address) for name in fetched)


def test_a_curve_without_a_state_asks_for_one(get):
    assert "Give its T or p" in get("/curve.json?c=water").json["error"]
