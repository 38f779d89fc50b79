"""Where does the outbreak stand, and what comes next?"""
