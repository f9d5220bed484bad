from psrn.cli import main

main()
