from exwire_tui._main import main

# A worker of `check --jobs` imports this module again.
if __name__ == "__main__":
    main()
