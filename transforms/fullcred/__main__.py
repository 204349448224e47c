from fullcred.cli import main

main()
