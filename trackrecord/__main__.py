from trackrecord.cli import main

main(prog_name="trackrecord")
