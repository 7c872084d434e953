"""The 3D view's pictures, drawn with VTK in a worker process.

So a slow frame never stalls the window, a failing driver never ends it, and no native
window has to be embedded in Qt's. The window itself imports only `request` and `jobs`.
"""
