from exwire_tui._main import main

main()
