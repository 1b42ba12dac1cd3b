def take(driver, folder):
    page = driver.open("survey")
    page.example()
    driver.screenshot(folder / "survey.png")
