from rulecurve.cli import main

main()
