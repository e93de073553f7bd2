"""Imports a level's .glb into Blender, and renders it from inside and from above. `outside-checks` runs it."""

import sys

import bpy
import numpy
from mathutils import Vector

# Blender 3.4's importer uses a name that later versions of NumPy dropped.
numpy.bool = bool
source, folder = sys.argv[-2:]
bpy.ops.wm.read_factory_settings(use_empty=True)
bpy.ops.import_scene.gltf(filepath=source)
scene = bpy.context.scene
scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 48, False
scene.cycles.max_bounces = 3
scene.render.resolution_x, scene.render.resolution_y = 720, 450
scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
scene.collection.objects.link(scene.camera)


def of_type(kind):
    return [node for node in scene.objects if node.get("type") == kind]


def render(name, eye, target):
    scene.camera.location = eye
    scene.camera.rotation_euler = (target - eye).to_track_quat("-Z", "Y").to_euler()
    scene.render.filepath = f"{folder}/{name}.png"
    bpy.ops.render.render(write_still=True)


for node in of_type("collision"):
    node.hide_render = True
gate = next(node for node in of_type("gate") if not node["secret"]).matrix_world
# Cycles samples every lamp alike, so the far ones would only add noise.
for node in scene.objects:
    node.hide_render |= node.type == "LIGHT" and (node.matrix_world.translation - gate.translation).length > 20
scene.camera.data.lens, scene.view_settings.exposure = 18, 2
render("inside", gate @ Vector((1, -6, 1.7)), gate @ Vector((0, 0, 1.7)))

for node in of_type("ceiling"):
    node.hide_render = True
scene.view_settings.exposure = 0
scene.world = bpy.data.worlds.new("Sky")
scene.world.color = (0.9, 0.9, 0.9)
rooms = [node.matrix_world.translation for node in of_type("room")]
middle = sum(rooms, Vector()) / len(rooms)
reach = max((room - middle).length for room in rooms)
scene.camera.data.lens, scene.camera.data.clip_end = 44, 10 * reach
render("above", middle + Vector((0, -1.2, 1.9)) * reach, middle)
