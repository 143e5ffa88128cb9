"""From a folder of downloads to a config and a stock sheet: `yearclass init --from`."""
