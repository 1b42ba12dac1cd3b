from fadelab.gui.document import CONDITIONS, SCAN
from fadelab.model.scenario import MUSEUM


def test_the_example_is_ranked_and_opens_in_preview(driver):
    page = driver.open("survey")
    page.empty.buttons[-1].click()
    driver.settle()
    rows = page.table.cells.rows
    assert len(rows) == 7
    assert [row[3] for row in rows] == sorted(row[3] for row in rows)
    assert page.table.cells.swatches[0] is not None
    driver.document.set(CONDITIONS, MUSEUM, "Gallery")
    driver.settle()
    assert "OUT OF DATE" in page.stale.text()
    driver.document.history.undo()
    driver.settle()
    assert page.stale.isHidden()
    page.table.selectRow(2)
    page.table.activated.emit(page.table.currentIndex())
    driver.settle()
    assert driver.document[SCAN].name == rows[2][1]
