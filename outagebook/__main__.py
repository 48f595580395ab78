from outagebook.cli.main import main

main()
