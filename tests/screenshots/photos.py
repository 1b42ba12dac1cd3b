"""Screenshots of the two pages that work on photos, with their simulated examples."""


def take(driver, folder):
    page = driver.open("measure").show_page("photos")
    driver.settle()
    page.empty.buttons[2].click()
    driver.screenshot(folder / "photos-halftone.png")
    page = driver.open("fit").show_page("images")
    driver.settle()
    page.open_example("fading")
    driver.screenshot(folder / "photos-image-fit.png")
