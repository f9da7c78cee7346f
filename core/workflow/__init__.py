"""The steps of each kind of run, in order. Only this folder shares out time and progress.

Start reading at `run.run_study`.
"""
