from qra.cli import program

program()
