"""The dcam command. Each subcommand is a module that takes options, and gives an exit status.

`main` is the command group, and ends a run. The subcommands share these modules:

- `options`: the options that several of them have;
- `running`: the call of the library by those that convert, or that read a file whole;
- `display`: skipped records, the progress bar and the summary;
- `streams`: standard input, output and error;
- `signals`: ending cleanly on Ctrl-C.
"""
