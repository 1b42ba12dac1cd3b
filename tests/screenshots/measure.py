def take(driver, folder):
    workspace = driver.open("measure")
    patches = workspace.show_page("patches")
    patches.open_example()
    driver.settle()
    patches.table.selectRow(4)
    driver.screenshot(folder / "measure-patches.png")
    workspace.show_page("print_model").open_example()
    driver.screenshot(folder / "measure-print-model.png")
