"""Headless Chromium, kept off the network."""
import os

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By

from .operator import Api
from .program import installed

FLAGS = ("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.*", "--disable-dev-shm-usage",
         "--window-size=1440,1000")
PATIENCE = 60  # a browser is slow to start on a busy machine


class Browser:
    def __init__(self, folder):
        options = webdriver.ChromeOptions()
        options.binary_location = installed("chromium")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        for flag in (*FLAGS, *as_root, f"--user-data-dir={folder}"):
            options.add_argument(flag)
        self.driver = webdriver.Chrome(service=Service(installed("chromedriver")), options=options)
        self.network = None

    def open(self, server, page=""):
        server.system.start()
        self.network = server.network
        self.driver.get(f"{Api(server).url}/{page}")

    def leave(self):
        """Returns the errors that the page has logged, violations of its policy among them."""
        self.driver.get("about:blank")
        return [entry["message"] for entry in self.driver.get_log("browser")
                if entry["level"] in ("SEVERE", "WARNING")]

    def close(self):
        self.driver.quit()

    def texts(self, selector):
        """Of all visible matches, read at one moment."""
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter((node) => node.checkVisibility()).map((node) => node.textContent)", selector)

    def shows(self, selector, expected):
        """Waits until texts() gives that list, or passes that test. Returns them."""
        __tracebackhide__ = True
        seen = []

        def is_shown():
            seen[:] = self.texts(selector)
            return expected(seen) if callable(expected) else seen == expected

        self.network.wait(is_shown, lambda: f"{expected} in {selector}, not {seen}", PATIENCE)
        return seen

    def click(self, selector):
        __tracebackhide__ = True
        self.shows(selector, any)
        self.driver.find_element(By.CSS_SELECTOR, selector).click()

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()
