"""Drives a stock Firefox or WebKitGTK, which Playwright cannot, through Selenium.

Each is handed its driver, so Selenium Manager never runs. Whatever a browser asks of
another host goes to a proxy, which is a server of the test's.
"""

import os
import subprocess
from contextlib import contextmanager

import pytest
from selenium import webdriver
from selenium.common import TimeoutException
from selenium.webdriver.common.by import By
from selenium.webdriver.common.proxy import Proxy
from selenium.webdriver.support.wait import WebDriverWait

from tools.browser import find_firefox, find_geckodriver, find_webkit_driver

PATIENCE = 300  # seconds


def required(program, name):
    if not program:
        reason = f"NO {name}: the page was NOT tested in it. See tools.browser --all."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return program


def proxy(port):
    address = f"127.0.0.1:{port}"
    return Proxy({"httpProxy": address, "sslProxy": address, "noProxy": ["127.0.0.1"]})


@contextmanager
def firefox(proxy_port):
    options = webdriver.FirefoxOptions()
    options.binary_location = required(find_firefox(), "FIREFOX")
    options.add_argument("--headless")
    options.proxy = proxy(proxy_port)
    options.set_preference("network.proxy.failover_direct", False)
    options.set_preference("network.proxy.allow_bypass", False)
    options.set_preference("network.dns.disabled", True)
    service = webdriver.FirefoxService(required(find_geckodriver(), "GECKODRIVER"))
    with webdriver.Firefox(options, service) as driver:
        yield Window(driver)


@contextmanager
def webkit(proxy_port):
    program = required(find_webkit_driver(), "WEBKITGTK")
    options = webdriver.WebKitGTKOptions()
    options.proxy = proxy(proxy_port)
    with display() as name:
        environment = os.environ | {"DISPLAY": name, "GDK_BACKEND": "x11"}
        service = webdriver.WebKitGTKService(program, env=environment)
        with webdriver.WebKitGTK(options, service) as driver:
            yield Window(driver)


@contextmanager
def display():
    """A screen that nobody sees. Gives its name."""
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x1000x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


class Window:
    def __init__(self, driver):
        self.driver = driver
        driver.set_window_size(1300, 900)

    def open(self, url):
        self.driver.get(url)

    def text(self, selector):
        script = "return document.querySelector(arguments[0])?.innerText ?? ''"
        return self.driver.execute_script(script, selector)

    def until(self, condition, selector):
        try:
            return WebDriverWait(self.driver, PATIENCE, 0.2).until(condition)
        except TimeoutException:
            pytest.fail(f"{selector} still reads {self.text(selector)!r}")

    def wait_for(self, selector, condition):
        self.until(lambda _: condition(self.text(selector)), selector)

    def click(self, selector, text=""):
        def found(driver):
            elements = driver.find_elements(By.CSS_SELECTOR, selector)
            return [e for e in elements if text in e.get_property("textContent")]

        element = self.until(found, selector)[0]
        script = "arguments[0].scrollIntoView({block: 'center', behavior: 'instant'})"
        self.driver.execute_script(script, element)
        element.click()

    def press(self, *chords):
        """Each chord is a string of keys to hold down together."""
        actions = webdriver.ActionChains(self.driver)
        for chord in chords:
            for key in chord:
                actions.key_down(key)
            for key in reversed(chord):
                actions.key_up(key)
        actions.perform()
