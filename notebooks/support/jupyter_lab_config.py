# `cachescope lab` adds this folder to Jupyter's configuration, so that stored figures fit before any cell has run.
from pathlib import Path

from jupyter_core.paths import jupyter_config_dir

c.LabApp.custom_css = True
# Your own custom.css, if you have one, is found first.
folders = [Path(jupyter_config_dir(), "custom"), Path(__file__).parent]
c.ServerApp.tornado_settings.update({"static_custom_path": [str(folder) for folder in folders]})
