from fadelab.gui.measure.import_dialog import import_measurements
from fadelab.gui.measure.microfading_page import EXAMPLES
from fadelab.paths import RESOURCES


def take(driver, folder):
    page = driver.open("measure").show_page("microfading")
    page.open_files(EXAMPLES)
    driver.screenshot(folder / "reading-microfading.png")
    dialog = import_measurements(page, [RESOURCES / "examples" / "faded-patches.csv"], lambda _: None)
    driver.settle()
    assert dialog.grab().save(str(folder / "reading-import.png"))
    dialog.reject()
