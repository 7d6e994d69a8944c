"""Many instances at once. Internal: the public parts are the command line and the results format.

`runner.run_batch` fills a results folder and `folder.read_run` reads one back. Each instance is a
job, whose `attempt` runs the solver under `limits`, reads its `answer` and has it checked by `verify`.
`scoring` compares runs, and `text_report`, `html_report` and `csv_report` show the comparison.
"""
