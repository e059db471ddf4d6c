from qra.cli import main

main()
