from fadelab.gui.theme import apply_theme


def take(driver, folder):
    page = driver.start()
    page.timeline.go_to(60)
    page.tools.compare.setChecked(True)
    driver.screenshot(folder / "preview.png")
    apply_theme("dark")
    page.tools.compare.setChecked(False)
    page.timeline.go_to(10)
    page.tools.layer.choose("change")
    page.pick((380, 190, 600, 420))
    driver.screenshot(folder / "preview-curves.png")
    apply_theme("light")
