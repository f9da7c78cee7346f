"""The widgets of the panel's Study tab, which edit a study: the settings of a run.

Most of them have a `state` method, which returns their settings as JSON values under the keys of
the study file, a `restore` method, which shows such a state, and a `changed` signal. In a state, a
layer's `source` is the id of a layer in the QGIS project, not a path.
"""
