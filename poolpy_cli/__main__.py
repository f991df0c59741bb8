from poolpy_cli.main import main

main()
