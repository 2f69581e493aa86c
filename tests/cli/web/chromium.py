"""Headless Chromium, which can reach 127.0.0.1 alone, and the page as a user works it."""

import json
import os
import shutil
from urllib.parse import parse_qsl, urlsplit

from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = (
    "--headless=new",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--no-first-run",
    "--no-sandbox",  # a container has none to give
)
DESKTOP, PHONE = (1400, 900), (375, 740)


def programs():
    """The browser and its driver. With both given, Selenium downloads nothing."""
    return shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which(
        "chromedriver"
    )


def start():
    os.environ.update(SE_OFFLINE="true", SE_AVOID_STATS="true")
    options = webdriver.ChromeOptions()
    options.binary_location, driver = programs()
    for flag in FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


class Page:
    def __init__(self, driver, downloads):
        self.driver, self.downloads = driver, downloads
        saving = {"behavior": "allow", "downloadPath": str(downloads)}
        driver.execute_cdp_cmd("Browser.setDownloadBehavior", saving)

    def open(self, url, size=DESKTOP):
        screen = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.driver.get(url)
        self.find("body[data-ready]")

    def until(self, condition):
        return WebDriverWait(self.driver, 60, 0.05).until(lambda _: condition())

    def all(self, selector):
        return self.driver.find_elements("css selector", selector)

    def find(self, selector):
        return self.until(lambda: self.all(selector))[0]

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(e => e.innerText.trim())"
        return self.driver.execute_script(script, selector)

    def click(self, selector):
        self.find(selector).click()

    def value(self, name):
        return self.find(f"#form [name='{name}']").get_property("value")

    def fill(self, **texts):
        """Type over some fields, and press Enter in the last."""
        for name, text in texts.items():
            field = self.find(f"#form [name='{name}']")
            field.send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, str(text))
        field.send_keys(Keys.ENTER)

    def figure(self, key):
        """A headline figure, once the answer is that of the form."""
        return self.until(lambda: self.texts(f"#answer:not(.stale) [data-key={key}] b"))[0]

    def on_map(self, script, *values):
        call = f"import('/static/map.js').then(({{map}}) => arguments[{len(values)}]({script}))"
        return self.driver.execute_async_script(call, *values)

    def click_map(self, lat, lon, zoom=None, aside_px=0):
        if zoom:
            self.on_map(
                "void map.setView(arguments[0], arguments[1], {animate: false})", [lat, lon], zoom
            )
        shift = "map.latLngToContainerPoint(arguments[0]).subtract(map.getSize().divideBy(2))"
        x, y = self.on_map(f"Object.values({shift})", [lat, lon])
        moves = ActionChains(self.driver, duration=0)
        moves.move_to_element_with_offset(self.find("#map"), int(x) + aside_px, int(y)).click()
        moves.perform()

    def download(self, selector, name):
        self.click(selector)
        path = self.downloads / name
        self.until(lambda: path.exists() and not list(self.downloads.glob("*.crdownload")))
        return path

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.driver.current_url).query))

    def hosts_asked(self):
        """Of every request since the last call, whether or not it got through."""
        events = (json.loads(e["message"])["message"] for e in self.driver.get_log("performance"))
        sent = (e["params"] for e in events if e["method"] == "Network.requestWillBeSent")
        urls = (urlsplit(each["request"]["url"].removeprefix("blob:")) for each in sent)
        return {url.hostname for url in urls if url.scheme not in ("data", "about", "chrome")}

    def faults(self):
        """Errors of scripts and breaches of the page's policy. A refused input is not one."""
        entries = self.driver.get_log("browser")
        severe = (each["message"] for each in entries if each["level"] == "SEVERE")
        return [text for text in severe if "status of 400" not in text]
