from aeff_cli.terminal.main import main

main()
